#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>
#include <vector>

#include "shmc/io/folder.hpp"

namespace shmc::test {

/// The path of a file under the project's root.
inline std::string source_path(const std::string& relative) { return SHMC_SOURCE_DIR "/" + relative; }

inline std::string contents(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return text.str();
}

/// It is removed with all that it holds.
class TemporaryFolder {
 public:
  [[nodiscard]] std::string path(const std::string& name) const { return folder_.path() + "/" + name; }
  void write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path(name), std::ios::binary) << bytes;
  }
  [[nodiscard]] std::string read(const std::string& name) const { return contents(path(name)); }

  /// Sorted, with hidden entries; empty if there is no such folder.
  [[nodiscard]] std::vector<std::string> list(const std::string& name) const {
    std::vector<std::string> names;
    std::error_code absent;
    for (const auto& entry : std::filesystem::directory_iterator(path(name), absent)) {
      names.push_back(entry.path().filename());
    }
    std::ranges::sort(names);
    return names;
  }

 private:
  io::ScratchFolder folder_{std::filesystem::temp_directory_path()};
};

}  // namespace shmc::test
