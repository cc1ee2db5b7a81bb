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

Option seed_option(std::uint64_t& seed) {
  return {"--seed", "S", "The same seed gives the same digits (default 1)",
          [&seed](auto& text) { seed = io::parse_count(text); }};
}

Option false_alarm_option(double& rate) {
  return {"--false-alarm", "RATE", "The chance that correct code fails any check (default 1e-6)",
          [&rate](auto& text) { rate = io::parse_false_alarm(text); }};
}

Option threads_option(unsigned& threads) {
  return {"--threads", "K", "Default: every core. It never changes the digits",
          [&threads](auto& text) { threads = io::parse_threads(text); }};
}

Option path_option(std::string& path) {
  std::string help = "The kernel: auto (default)";
  for (const std::string& name : available_paths()) help += ", " + name;
  return {"--path", "NAME", help, [&path](auto& text) { path = io::parse_path(text); }};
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
  io::Overrides& o = options.overrides;
  return {{"MODEL", "FILE", "A TOML model of Gaussians or formulas, or a scikit-learn fit as JSON",
           [&options](auto& text) { options.path = text; }, Option::Use::required},
          setting(o, "rates", "FAMILY", "Override switching.rates: " + listed(rate_families)),
          setting(o, "rate-scale", "C", "Override switching.scale"),
          setting(o, "switch-method", "NAME", "Override switching.method: " + listed(switch_methods)),
          setting(o, "refresh-rate", "RATE", "Override refreshment.rate, λ"),
          setting(o, "refresh-angle", "RADIANS", "Override refreshment.angle, φ")};
}

study::NamedModel read_model(const ModelOptions& options) {
  study::NamedModel named = io::read_model(options.path, options.overrides);
  for (const std::string& message : named.notes) note("note: " + message);
  return named;
}

}  // namespace shmc::app
