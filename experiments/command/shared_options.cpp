#include "experiments/command/shared_options.hpp"

#include "shmc/ensemble/block.hpp"
#include "shmc/error.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {

Option seed_option(std::uint64_t& seed) {
  return {"--seed", "S", "The same seed gives the same digits (default 1)",
          [&seed](auto& text) { seed = parse_count(text); }};
}

Option false_alarm_option(double& rate) {
  const auto set = [&rate](const std::string& text) {
    rate = parse_positive(text);
    if (rate < 1e-30 || rate > 0.5) throw InputError("the rate must lie between 1e-30 and 0.5");
  };
  return {"--false-alarm", "RATE", "The chance that correct code fails any check (default 1e-6)", set};
}

Option threads_option(unsigned& threads) {
  constexpr unsigned most_threads = 4096;
  return {"--threads", "K", "Default: every core. It never changes the digits",
          [&threads](auto& text) { threads = static_cast<unsigned>(parse_count(text, 1, most_threads)); }};
}

Option path_option(std::string& path) {
  std::vector<std::string> paths = available_paths();
  std::string help = "The kernel: auto (default)";
  for (const std::string& name : paths) help += ", " + name;
  paths.emplace_back("auto");
  return {"--path", "NAME", help, [&path, paths](auto& text) {
            path = paths.at(parse_choice("path for this processor", text, Words(paths.begin(), paths.end())));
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

}  // namespace shmc::app
