#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/io/figure.hpp"
#include "shmc/study/handler.hpp"

namespace shmc::io {

/// A new hidden folder inside `parent`, which is removed with its contents on destruction.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::string& parent);
  ~ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;

  [[nodiscard]] const std::string& path() const { return path_; }
  /// Moves every file into the parent, and removes the parent's files that are named in `outdated`. If it throws, the
  /// parent is as it was. `abandon_all` waits until all have moved.
  void move_files_up(const std::vector<std::string>& outdated = {}) const;

  /// Removes the scratch folders that dead processes of this host have left in `parent`.
  static void remove_stale(const std::string& parent);

  /// For a process that is about to end without unwinding, as after a signal: removes every scratch folder, and blocks
  /// for ever any thread that then makes, moves or destroys one. Call it from a thread, not from a signal handler.
  static void abandon_all();

 private:
  std::string path_;
  int lock_ = -1;  // a descriptor of the folder
};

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

/// A folder of results. Files stay out of sight until `publish`, so results appear whole or not at all.
class OutputFolder {
 public:
  /// Creates the folder and proves that it can be written, or throws `InputError`: construct it before the long run.
  /// It clears the unfinished files of dead runs.
  /// With an empty path, `write`, `draw` and `publish` do nothing. The handler hears the progress of drawing.
  explicit OutputFolder(std::string path, study::Handler handler = {});

  /// Throws `InputError` unless the disk has this much room.
  void require_space(double bytes) const;

  /// `name` is a plain file name, chosen by the program.
  void write(const std::string& name, std::string_view text);
  [[nodiscard]] OutputFile create(const std::string& name);
  /// Becomes NAME.png and NAME.pdf, beside their script NAME.gp.
  void draw(std::string name, Figure figure);

  /// Removes the three files of a figure at once.
  void remove_figure(const std::string& name) const;
  /// An earlier run's file must not stay beside this run's numbers. `publish` removes it, unless that fails.
  void mark_outdated(std::string name);
  void mark_figure_outdated(const std::string& name);

  /// Moves the files into place, then draws the figures. A `PlotError` therefore leaves the numbers saved. If a file
  /// cannot be put in place, the earlier results stay as they were.
  void publish();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  void publish_figure(const std::string& name, const Figure& figure, double share_done) const;

  std::string path_;
  study::Handler handler_;
  std::optional<ScratchFolder> scratch_;
  std::vector<std::pair<std::string, Figure>> figures_;
  std::vector<std::string> outdated_;
};

}  // namespace shmc::io
