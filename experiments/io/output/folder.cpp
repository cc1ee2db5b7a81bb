#include "shmc/io/folder.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <filesystem>
#include <utility>

#include "shmc/error.hpp"

namespace shmc::io {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view drawing = "drawing";
constexpr std::array figure_endings{".gp", ".png", ".pdf"};

/// Runs `use` on the open file. Returns the first error number, or 0.
template <std::invocable<int> Use>
int with_file(const std::string& path, int flags, Use use) {
  const int file = open(path.c_str(), flags | O_CLOEXEC, 0666);
  if (file < 0) return errno;
  const int error = use(file) ? 0 : errno;
  return close(file) != 0 && error == 0 ? errno : error;
}

/// Some file systems report a full disk only here, and without it a crash could leave a published file empty.
void flush_to_disk(const std::string& folder, const std::string& shown_as) {
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    const int error = with_file(entry.path(), O_WRONLY, [](int file) { return fsync(file) == 0 || errno == EINVAL; });
    if (error != 0) throw std::system_error(error, std::generic_category(), "cannot write to " + shown_as);
  }
}

void require_no_folder_at(const std::string& path) {
  std::error_code unknown;
  if (fs::is_directory(path, unknown)) throw std::system_error(EISDIR, std::generic_category(), "cannot write " + path);
}

}  // namespace

OutputFile::OutputFile(std::string path, std::string shown_as)
    : path_(std::move(path)), shown_as_(std::move(shown_as)) {
  fs::remove(path_);
  append("");
}

void OutputFile::append(std::string_view text) const {
  const int error = with_file(path_, O_WRONLY | O_CREAT | O_APPEND, [&](int file) {
    while (!text.empty()) {
      const ssize_t written = ::write(file, text.data(), text.size());
      if (written < 0 && errno == EINTR) continue;
      if (written < 0) return false;
      text.remove_prefix(static_cast<std::size_t>(written));
    }
    return true;
  });
  if (error != 0) throw std::system_error(error, std::generic_category(), "cannot write " + shown_as_);
}

OutputFolder::OutputFolder(std::string path, study::Handler handler)
    : path_(std::move(path)), handler_(std::move(handler)) {
  if (path_.empty()) return;
  try {
    fs::create_directories(path_);
    ScratchFolder::remove_stale(path_);
    scratch_.emplace(path_);
    OutputFile(scratch_->path() + "/probe", path_).append("\n");
    fs::remove(scratch_->path() + "/probe");
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("cannot write to the folder {}: {}", path_, error.code().message()));
  }
  require_space(1e6);
}

void OutputFolder::require_space(double bytes) const {
  if (!scratch_) return;
  std::error_code unknown;
  const fs::space_info space = fs::space(path_, unknown);
  const auto available = static_cast<double>(space.available);
  if (unknown || space.capacity == 0 || available >= bytes) return;
  throw InputError(fmt::format("not enough space in {}: the results need about {:.1f} MB, and {:.1f} MB are free",
                               path_, bytes / 1e6, available / 1e6));
}

OutputFile OutputFolder::create(const std::string& name) {
  require_no_folder_at(path_ + "/" + name);  // a chain's file is made before the long run, so the user hears at once
  return {scratch_.value().path() + "/" + name, path_ + "/" + name};
}

void OutputFolder::write(const std::string& name, std::string_view text) {
  if (scratch_) create(name).append(text);
}

void OutputFolder::draw(std::string name, Figure figure) {
  if (scratch_) figures_.emplace_back(std::move(name), std::move(figure));
}

void OutputFolder::remove_figure(const std::string& name) const {
  if (!scratch_) return;
  for (const char* ending : figure_endings) fs::remove(path_ + "/" + name + ending);
}

void OutputFolder::mark_outdated(std::string name) { outdated_.push_back(std::move(name)); }

void OutputFolder::mark_figure_outdated(const std::string& name) {
  for (const char* ending : figure_endings) mark_outdated(name + ending);
}

void OutputFolder::publish_figure(const std::string& name, const Figure& figure, double share_done) const {
  const ScratchFolder canvas(path_);
  write_script(figure, canvas.path(), name);
  try {
    run_script(canvas.path(), name);
  } catch (const PlotError&) {
    handler_.progress(drawing, share_done);  // Ctrl-C ends gnuplot too, and that is a cancellation, not a failure
    fs::rename(canvas.path() + "/" + name + ".gp", path_ + "/" + name + ".gp");
    throw;
  }
  handler_.progress(drawing, share_done);
  flush_to_disk(canvas.path(), path_);
  canvas.move_files_up();
}

void OutputFolder::publish() {
  if (!scratch_) return;
  flush_to_disk(scratch_->path(), path_);
  for (const auto& entry : figures_) {
    for (const char* ending : figure_endings) require_no_folder_at(path_ + "/" + entry.first + ending);
    mark_figure_outdated(entry.first);
  }
  scratch_->move_files_up(outdated_);
  outdated_.clear();

  std::string failures;
  const auto figures = std::exchange(figures_, {});
  if (!figures.empty()) handler_.progress(drawing, 0);
  for (std::size_t n = 0; n < figures.size(); ++n) {
    const auto& [name, figure] = figures[n];
    try {
      publish_figure(name, figure, static_cast<double>(n + 1) / static_cast<double>(figures.size()));
    } catch (const PlotError& error) {
      failures += fmt::format("cannot draw {}: {}\n", name, error.what());
    }
  }
  if (!failures.empty()) throw PlotError(fmt::format("{}The numbers are saved in {}.", failures, path_));
}

}  // namespace shmc::io
