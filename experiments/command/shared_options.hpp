#pragma once

#include <cstdint>
#include <string>

#include "experiments/command/command_line.hpp"
#include "shmc/io/folder.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/options.hpp"

namespace shmc::app {

/// An option that `io::set_option` reads into `settings`.
template <class Settings>
Option setting(Settings& settings, const std::string& name, std::string value, std::string help,
               Option::Use use = Option::Use::optional) {
  return {"--" + name, std::move(value), std::move(help),
          [&settings, name](const std::string& text) { io::set_option(settings, name, text); }, use};
}

Option seed_option(std::uint64_t& seed);
Option false_alarm_option(double& rate);
Option threads_option(unsigned& threads);
Option path_option(std::string& path);
Option json_option(bool& json);
Option out_option(std::string& folder, std::string help, Option::Use use = Option::Use::optional);
/// The folder of `--out`. In a muted process it writes nothing, and Ctrl-C stops its drawing.
io::OutputFolder open_folder(const std::string& path);

struct ModelOptions {
  std::string path;
  io::Overrides overrides;
};

/// The argument MODEL, and the flags that override its settings.
Options model_options(ModelOptions& options);
/// Reads it, and prints the reader's notes.
study::NamedModel read_model(const ModelOptions& options);

}  // namespace shmc::app
