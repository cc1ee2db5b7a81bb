#include "experiments/command/shared_options.hpp"

#include <array>

#include "experiments/command/console.hpp"
#include "experiments/command/interrupt.hpp"
#include "shmc/ensemble/block.hpp"
#include "shmc/error.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

/// "a, b or c".
template <class Choice, std::size_t size>
std::string listed(const std::array<Choice, size>& choices) {
  std::string text(name(choices[0]));
  for (std::size_t n = 1; n < size; ++n) text.append(n + 1 < size ? ", " : " or ").append(name(choices[n]));
  return text;
}

}  // namespace

study::FrameKind parse_frame(std::string_view word) {
  using enum study::FrameKind;
  return io::parse_name("frame", word, std::array{original, shared, aligned});
}

Option seed_option(std::uint64_t& seed) {
  return {"--seed", "S", "The same seed gives the same digits (default 1)",
          [&seed](auto& text) { seed = io::parse_count(text); }};
}

Option false_alarm_option(double& rate) {
  const auto set = [&rate](const std::string& text) {
    rate = io::parse_positive(text);
    if (rate < 1e-30 || rate > 0.5) throw InputError("the rate must lie between 1e-30 and 0.5");
  };
  return {"--false-alarm", "RATE", "The chance that correct code fails any check (default 1e-6)", set};
}

Option threads_option(unsigned& threads) {
  constexpr unsigned most_threads = 4096;
  return {"--threads", "K", "Default: every core. It never changes the digits",
          [&threads](auto& text) { threads = static_cast<unsigned>(io::parse_count(text, 1, most_threads)); }};
}

Option path_option(std::string& path) {
  std::vector<std::string> paths = available_paths();
  std::string help = "The kernel: auto (default)";
  for (const std::string& name : paths) help += ", " + name;
  paths.emplace_back("auto");
  return {"--path", "NAME", help, [&path, paths](auto& text) {
            path = paths.at(io::parse_choice("path for this processor", text, io::Words(paths.begin(), paths.end())));
          }};
}

Option json_option(bool& json) {
  return {"--json", "", "Print JSON instead of a table", [&json](auto&) { json = true; }};
}

Option out_option(std::string& folder, std::string help, Option::Use use) {
  const auto set = [&folder](const std::string& text) {
    if (text.empty()) throw InputError("the folder's name is empty");
    folder = text;
  };
  return {"--out", "DIR", std::move(help), set, use};
}

io::OutputFolder open_folder(const std::string& path) {
  return io::OutputFolder(muted() ? "" : path, {.progress = [](std::string_view, double) { throw_if_interrupted(); }});
}

Options model_options(ModelOptions& options) {
  io::Overrides* o = &options.overrides;
  return {{"MODEL", "FILE", "A TOML model of Gaussians or formulas, or a scikit-learn fit as JSON",
           [&options](auto& text) { options.path = text; }, Option::Use::required},
          {"--rates", "FAMILY", "Override switching.rates: " + listed(rate_families),
           [o](auto& text) { o->rates = io::parse_rate_family(text); }},
          {"--rate-scale", "C", "Override switching.scale",
           [o](auto& text) { o->rate_scale = io::parse_non_negative(text); }},
          {"--switch-method", "NAME", "Override switching.method: " + listed(switch_methods),
           [o](auto& text) { o->switch_method = io::parse_switch_method(text); }},
          {"--refresh-rate", "RATE", "Override refreshment.rate, λ",
           [o](auto& text) { o->refresh_rate = io::parse_non_negative(text); }},
          {"--refresh-angle", "RADIANS", "Override refreshment.angle, φ",
           [o](auto& text) { o->refresh_angle = io::parse_positive(text); }}};
}

study::NamedModel read_model(const ModelOptions& options) {
  study::NamedModel named = io::read_model(options.path, options.overrides);
  for (const std::string& message : named.notes) note("note: " + message);
  return named;
}

}  // namespace shmc::app
