#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "experiments/command/interrupt.hpp"
#include "shmc/io/figure.hpp"

namespace shmc::io {

/// A file being written. Every failure throws, naming the file as the user will know it.
class OutputFile {
 public:
  OutputFile(std::string path, std::string shown_as);

  /// Opens the file only for the call, so that any number of files can grow at once. Pass large pieces.
  void append(std::string_view text) const;
  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  std::string shown_as_;
};

/// The folder of `--out`. Files stay out of sight until `publish`, so results appear whole or not at all.
class OutputFolder {
 public:
  /// Creates the folder and proves that it can be written, or throws `InputError`: construct it before the long run.
  /// With an empty path, or in a muted process, `write`, `draw` and `publish` do nothing.
  explicit OutputFolder(std::string path);

  /// Throws `InputError` unless the disk has this much room.
  void require_space(double bytes) const;

  /// `name` is a plain file name, chosen by the program.
  void write(const std::string& name, std::string_view text);
  [[nodiscard]] OutputFile create(const std::string& name);
  /// Becomes NAME.png and NAME.pdf, beside their script NAME.gp.
  void draw(std::string name, Figure figure);

  /// An earlier run's picture must not stay beside this run's numbers.
  void remove_figure(const std::string& name) const;

  /// Moves the files into place, then draws the figures. A `PlotError` therefore leaves the numbers saved.
  void publish();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  void publish_figure(const std::string& name, const Figure& figure) const;

  std::string path_;
  std::optional<ScratchFolder> scratch_;
  std::vector<std::pair<std::string, Figure>> figures_;
};

}  // namespace shmc::io
