#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "experiments/io/tests/support/files.hpp"
#include "shmc/io/value.hpp"

namespace shmc::test {

struct Result {
  int status = 0;  ///< 128 + the signal, if one killed it
  std::string out;
  std::string err;

  [[nodiscard]] io::Value json() const { return io::parse_json(out); }
};

/// A temporary folder in which the real program runs.
class Sandbox : public TemporaryFolder {
 public:
  /// Runs `shmc ARGUMENTS` through sh, after the shell commands `before` (such as "ulimit -f 1;").
  [[nodiscard]] Result run(const std::string& arguments, const std::string& before = "") const;
  /// The same in two halves, so that a test can signal the process.
  [[nodiscard]] pid_t start(const std::string& arguments, const std::string& before = "") const;
  [[nodiscard]] Result wait(pid_t process) const;
};

/// A shipped model's path, quoted for the shell and followed by a space.
std::string shipped(const std::string& name);
/// The same for a file in the command's `tests/inputs`.
std::string input(const std::string& name);

}  // namespace shmc::test
