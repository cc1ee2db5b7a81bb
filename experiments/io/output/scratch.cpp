#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <mutex>

#include "shmc/io/folder.hpp"

namespace shmc::io {
namespace {

namespace fs = std::filesystem;

std::mutex scratch_mutex;

/// Never destroyed, since a thread that watches signals may outlive main.
std::vector<std::string>& scratch_folders() {
  static auto* const folders = new std::vector<std::string>;
  return *folders;
}

void remove_quietly(const std::string& folder) {
  std::error_code ignored;
  fs::remove_all(folder, ignored);
}

}  // namespace

ScratchFolder::ScratchFolder(const std::string& parent) : path_(parent + "/.shmc-unfinished-XXXXXX") {
  const std::lock_guard lock(scratch_mutex);
  if (mkdtemp(path_.data()) == nullptr) throw std::system_error(errno, std::generic_category());
  scratch_folders().push_back(path_);
}

ScratchFolder::~ScratchFolder() {
  const std::lock_guard lock(scratch_mutex);
  remove_quietly(path_);
  std::erase(scratch_folders(), path_);
}

void ScratchFolder::move_files_up() const {
  const std::lock_guard lock(scratch_mutex);
  const fs::path parent = fs::path(path_).parent_path();
  const std::vector<fs::path> files(fs::directory_iterator(path_), fs::directory_iterator{});
  for (const fs::path& file : files) {
    const fs::path target = parent / file.filename();
    if (fs::is_directory(target)) throw std::runtime_error("cannot write " + target.string() + ": it is a folder");
  }
  for (const fs::path& file : files) fs::rename(file, parent / file.filename());
}

void ScratchFolder::abandon_all() {
  scratch_mutex.lock();  // for good: no other thread may make or publish a folder before the process ends
  for (const std::string& folder : scratch_folders()) remove_quietly(folder);
}

}  // namespace shmc::io
