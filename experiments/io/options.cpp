#include "shmc/io/options.hpp"

#include <array>
#include <initializer_list>

#include "shmc/io/words.hpp"
#include "shmc/verify/registry.hpp"

namespace shmc::io {
namespace {

template <class Settings>
struct OptionReader {
  std::string_view name;
  void (*read)(Settings&, std::string_view text);
};

template <class Settings>
void read_by(std::initializer_list<OptionReader<Settings>> readers, Settings& settings, std::string_view name,
             std::string_view text) {
  Words names;
  for (const OptionReader<Settings>& reader : readers) names.push_back(reader.name);
  std::data(readers)[parse_choice("option", name, names)].read(settings, text);
}

study::FrameKind parse_frame(std::string_view word) {
  using enum study::FrameKind;
  return parse_name("frame", word, std::array{original, shared, aligned});
}

study::Starts parse_starts(std::string_view word) {
  return parse_name("kind of starts", word, std::array{study::Starts::model, study::Starts::dispersed});
}

study::BiasMethod parse_method(std::string_view word) {
  using enum study::BiasMethod;
  return parse_name("method", word, std::array{ensemble, time_average, spectral});
}

void add_schemes(std::vector<Scheme>& schemes, std::string_view list) {
  for (const std::string_view word : split_list(list)) schemes.emplace_back(word);
}

void add_step_sizes(Vector& sizes, std::string_view list) {
  for (const std::string_view word : split_list(list)) {
    if (word == "0" && word != list)
      throw InputError("'0' is not positive; write decimals with a point, as in 0.9,0.57");
    sizes.push_back(parse_positive(word));
  }
}

std::uint64_t parse_trajectories(std::string_view text) {
  const std::uint64_t count = parse_count(text, 1, 1'000'000'000'000'000);
  if (count == 1) throw InputError("errors come from the scatter among independent trajectories, so 2 is the least");
  return count;
}

}  // namespace

void set_option(Overrides& overrides, std::string_view name, std::string_view text) {
  read_by<Overrides>({{"rates", [](auto& o, auto t) { o.rates = parse_rate_family(t); }},
                      {"rate-scale", [](auto& o, auto t) { o.rate_scale = parse_non_negative(t); }},
                      {"switch-method", [](auto& o, auto t) { o.switch_method = parse_switch_method(t); }},
                      {"refresh-rate", [](auto& o, auto t) { o.refresh_rate = parse_non_negative(t); }},
                      {"refresh-angle", [](auto& o, auto t) { o.refresh_angle = parse_positive(t); }}},
                     overrides, name, text);
}

void set_option(study::SampleRequest& request, std::string_view name, std::string_view text) {
  constexpr std::uint64_t max_chains = 10'000;
  constexpr std::uint64_t max_steps = 1'000'000'000'000;
  read_by<study::SampleRequest>({{"h", [](auto& r, auto t) { r.h = parse_positive(t); }},
                                 {"frame", [](auto& r, auto t) { r.frame = parse_frame(t); }},
                                 {"scheme", [](auto& r, auto t) { r.scheme = Scheme(t); }},
                                 {"chains", [](auto& r, auto t) { r.chains = parse_count(t, 1, max_chains); }},
                                 {"draws", [](auto& r, auto t) { r.draws = parse_count(t, 1, max_steps); }},
                                 {"warmup", [](auto& r, auto t) { r.warmup = parse_count(t, 0, max_steps); }},
                                 {"thin", [](auto& r, auto t) { r.thin = parse_count(t, 1, max_steps); }},
                                 {"starts", [](auto& r, auto t) { r.starts = parse_starts(t); }},
                                 {"log-density", [](auto& r, auto) { r.log_density = true; }},
                                 {"seed", [](auto& r, auto t) { r.seed = parse_count(t); }},
                                 {"threads", [](auto& r, auto t) { r.threads = parse_threads(t); }},
                                 {"path", [](auto& r, auto t) { r.path = parse_path(t); }}},
                                request, name, text);
}

void set_option(study::BiasSettings& settings, std::string_view name, std::string_view text) {
  read_by<study::BiasSettings>({{"scheme", [](auto& s, auto t) { add_schemes(s.schemes, t); }},
                                {"h", [](auto& s, auto t) { add_step_sizes(s.step_sizes, t); }},
                                {"method", [](auto& s, auto t) { s.method = parse_method(t); }},
                                {"frame", [](auto& s, auto t) { s.frame = parse_frame(t); }},
                                {"tolerance", [](auto& s, auto t) { s.tolerance = parse_positive(t); }},
                                {"time", [](auto& s, auto t) { s.time = parse_positive(t); }},
                                {"burn-in", [](auto& s, auto t) { s.burn_in = parse_non_negative(t); }},
                                {"trajectories", [](auto& s, auto t) { s.trajectories = parse_trajectories(t); }},
                                {"accuracy", [](auto& s, auto t) { s.accuracy = parse_positive(t); }},
                                {"richardson", [](auto& s, auto) { s.richardson = true; }},
                                {"seed", [](auto& s, auto t) { s.seed = parse_count(t); }},
                                {"path", [](auto& s, auto t) { s.path = parse_path(t); }}},
                               settings, name, text);
}

void set_option(verify::Budget& budget, std::string_view name, std::string_view text) {
  read_by<verify::Budget>({{"seed", [](auto& b, auto t) { b.seed = parse_count(t); }},
                           {"samples", [](auto& b, auto t) { b.samples = parse_count(t, 1000, 10'000'000); }},
                           {"false-alarm", [](auto& b, auto t) { b.false_alarm = parse_false_alarm(t); }}},
                          budget, name, text);
}

double parse_false_alarm(std::string_view text) {
  const double rate = parse_positive(text);
  if (rate < 1e-30 || rate > 0.5) throw InputError("the rate must lie between 1e-30 and 0.5");
  return rate;
}

unsigned parse_threads(std::string_view text) {
  constexpr unsigned max_threads = 4096;
  return static_cast<unsigned>(parse_count(text, 1, max_threads));
}

std::string parse_path(std::string_view word) {
  std::vector<std::string> paths = available_paths();
  paths.emplace_back("auto");
  return paths.at(parse_choice("path for this processor", word, Words(paths.begin(), paths.end())));
}

std::string parse_check(std::string_view word) {
  Words known;
  for (const verify::Check& check : verify::registry()) {
    known.push_back(check.name);
    known.insert(known.end(), check.parts.begin(), check.parts.end());
  }
  return std::string(known.at(parse_choice("check", word, known)));
}

}  // namespace shmc::io
