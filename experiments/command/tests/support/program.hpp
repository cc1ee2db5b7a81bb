#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "shmc/io/folder.hpp"
#include "shmc/io/value.hpp"

namespace shmc::test {

struct Result {
  int status = 0;  ///< 128 + the signal, if one killed it
  std::string out;
  std::string err;

  [[nodiscard]] io::Value json() const { return io::parse_json(out); }
};

/// A temporary folder in which the real program runs.
class Sandbox {
 public:
  Sandbox();

  /// Runs `shmc ARGUMENTS` through sh, after the shell commands `before` (such as "ulimit -f 1;").
  [[nodiscard]] Result run(const std::string& arguments, const std::string& before = "") const;
  /// The same in two halves, so that a test can signal the process.
  [[nodiscard]] pid_t start(const std::string& arguments, const std::string& before = "") const;
  [[nodiscard]] Result wait(pid_t process) const;

  [[nodiscard]] std::string path(const std::string& name) const { return folder_.path() + "/" + name; }
  void write(const std::string& name, const std::string& bytes) const;
  [[nodiscard]] std::string read(const std::string& name) const;
  /// Sorted, with hidden entries; empty if there is no such folder.
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const;

 private:
  io::ScratchFolder folder_;
};

/// The path of a file under the project's root.
std::string source_path(const std::string& relative);
/// A shipped model's path, quoted for the shell and followed by a space.
std::string shipped(const std::string& name);
/// The same for a file in the command's `tests/inputs`.
std::string input(const std::string& name);
std::string contents(const std::string& path);

}  // namespace shmc::test
