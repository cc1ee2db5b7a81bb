#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <mutex>

#include "shmc/io/folder.hpp"

// A scratch folder is named .shmc-unfinished-HOST@XXXXXX, and its process holds a lock on it, which the system releases
// however the process ends. A network file system does not show that lock to other hosts, so only HOST may judge it.

namespace shmc::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view scratch_prefix = ".shmc-unfinished-";

std::mutex scratch_mutex;

/// Never destroyed, since a thread that watches signals may outlive main.
std::vector<std::string>& scratch_folders() {
  static auto* const folders = new std::vector<std::string>;
  return *folders;
}

void remove_quietly(const fs::path& folder) {
  std::error_code ignored;
  fs::remove_all(folder, ignored);
}

std::string prefix_on_this_host() {
  std::array<char, 128> host{};
  gethostname(host.data(), host.size() - 1);
  std::ranges::replace(host, '/', '-');
  return std::string(scratch_prefix) + host.data() + '@';
}

std::string make_unique_folder(const std::string& parent, const std::string& prefix) {
  std::string path = parent + "/" + prefix + "XXXXXX";
  if (mkdtemp(path.data()) != nullptr) return path;
  const int error = errno;
  throw std::system_error(error, std::generic_category(), "cannot write to " + parent);
}

int open_to_lock(const fs::path& folder) {
  return open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

/// Renames that take effect together or not at all.
class RenameTransaction {
 public:
  void rename(const fs::path& from, const fs::path& to) {
    fs::rename(from, to);
    done_.emplace_back(from, to);
  }

  void roll_back() const {
    std::error_code ignored;
    for (auto step = done_.rbegin(); step != done_.rend(); ++step) fs::rename(step->second, step->first, ignored);
  }

 private:
  std::vector<std::pair<fs::path, fs::path>> done_;
};

}  // namespace

ScratchFolder::ScratchFolder(const std::string& parent) {
  const std::lock_guard guard(scratch_mutex);
  // Until the new folder is locked, another run may take it for a dead run's and remove it.
  while (true) {
    path_ = make_unique_folder(parent, prefix_on_this_host());
    lock_ = open_to_lock(path_);
    while (flock(lock_, LOCK_EX) != 0 && errno == EINTR) {
    }
    if (access(path_.c_str(), F_OK) == 0 || errno != ENOENT) break;
    close(lock_);
  }
  scratch_folders().push_back(path_);
}

ScratchFolder::~ScratchFolder() {
  const std::lock_guard guard(scratch_mutex);
  remove_quietly(path_);
  close(lock_);
  std::erase(scratch_folders(), path_);
}

void ScratchFolder::move_files_up(const std::vector<std::string>& outdated) const {
  const std::lock_guard guard(scratch_mutex);
  const fs::path parent = fs::path(path_).parent_path();
  const std::vector<fs::path> files(fs::directory_iterator(path_), fs::directory_iterator{});
  // No run clears a folder of this name, so not even a crash half way loses an earlier result.
  const fs::path backup = make_unique_folder(parent, ".shmc-replaced-");
  RenameTransaction moves;
  fs::path target;
  const auto back_up_target = [&] {
    if (fs::exists(fs::symlink_status(target))) moves.rename(target, backup / target.filename());
  };
  try {
    for (const std::string& name : outdated) {
      target = parent / name;
      if (!fs::is_directory(fs::symlink_status(target))) back_up_target();
    }
    for (const fs::path& file : files) {
      target = parent / file.filename();
      if (fs::is_directory(target)) throw std::system_error(EISDIR, std::generic_category());
      back_up_target();
      moves.rename(file, target);
    }
  } catch (const std::system_error& error) {
    moves.roll_back();
    rmdir(backup.c_str());  // it stays if a file could not be moved back
    throw std::system_error(error.code(), "cannot write " + target.string());
  }
  remove_quietly(backup);
}

void ScratchFolder::remove_stale(const std::string& parent) {
  const std::string own_prefix = prefix_on_this_host();
  std::error_code error;
  for (fs::directory_iterator entry(parent, error), end; entry != end; entry.increment(error)) {
    const std::string name = entry->path().filename();
    const bool of_another_host = name.find('@') != std::string::npos && !name.starts_with(own_prefix);
    if (!name.starts_with(scratch_prefix) || of_another_host) continue;
    const int folder = open_to_lock(entry->path());
    if (folder < 0) continue;
    if (flock(folder, LOCK_EX | LOCK_NB) == 0) remove_quietly(entry->path());
    close(folder);
  }
}

void ScratchFolder::abandon_all() {
  scratch_mutex.lock();  // for good: no other thread may make or publish a folder before the process ends
  for (const std::string& folder : scratch_folders()) remove_quietly(folder);
}

}  // namespace shmc::io
