#include "shmc/io/checkpoint.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iterator>

#include "experiments/io/number.hpp"
#include "shmc/io/value.hpp"

namespace shmc::io {
namespace {

namespace fs = std::filesystem;
using Clock = std::chrono::steady_clock;

constexpr std::string_view signature = "shmc checkpoint ";
constexpr std::string_view format = "1";

std::string checksum(std::string_view body) {
  boost::crc_32_type crc;
  crc.process_bytes(body.data(), body.size());
  return fmt::format("{:08x}", crc.checksum());
}

// Doubles are stored as text, since JSON has no infinity. The shortest decimal form reads back exactly.
Value exact(double number) { return fmt::format("{}", number); }

double read_exact(const Value& value) {
  const std::string& text = value.text();
  double number = 0;
  const auto [end, error] = read_number(text, number);
  if (error != std::errc{} || end != text.data() + text.size()) throw InputError(text + " is not a number");
  return number;
}

Value describe(const JobState& state) {
  Value::List moments;
  for (const auto& [count, mean, squared_deviations] : state.tally.moments) {
    moments.push_back(
        Value::table({{"count", count}, {"mean", exact(mean)}, {"squared_deviations", exact(squared_deviations)}}));
  }
  return Value::table({{"settings", Value::table({state.settings.begin(), state.settings.end()})},
                       {"arithmetic", state.arithmetic},
                       {"blocks_done", state.blocks_done},
                       {"diverged", state.tally.diverged},
                       {"moments", moments}});
}

JobState read_state(const Value& value) {
  JobState state{
      {}, value.at("arithmetic").text(), value.at("blocks_done").count(), {{}, value.at("diverged").count()}};
  for (const auto& [name, setting] : value.at("settings").entries()) state.settings.emplace_back(name, setting.text());
  for (const Value& moments : value.at("moments").list()) {
    state.tally.moments.push_back(
        {moments.at("count").count(), read_exact(moments.at("mean")), read_exact(moments.at("squared_deviations"))});
  }
  return state;
}

std::string to_text(const std::vector<Batch>& batches) {
  Value::List lists;
  for (const Batch& batch : batches) {
    Value& states = lists.emplace_back(Value::List{});
    for (const JobState& state : batch) states.push(describe(state));
  }
  const std::string body = to_json(Value::table({{"batches", lists}}));
  return fmt::format("{}{} {}\n{}", signature, format, checksum(body), body);
}

std::vector<Batch> read_batches(const std::string& body) {
  const Value document = parse_json(body);
  std::vector<Batch> batches;
  for (const Value& states : document.at("batches").list()) {
    Batch& batch = batches.emplace_back();
    for (const Value& state : states.list()) batch.push_back(read_state(state));
  }
  return batches;
}

/// The file that a chain of links ends at, whether or not it exists yet.
fs::path follow_links(fs::path path) {
  constexpr int max_links = 40;  // as in Linux
  for (int links = 0; fs::is_symlink(path); ++links) {
    if (links == max_links) throw std::system_error(ELOOP, std::generic_category());
    path = path.parent_path() / fs::read_symlink(path);
  }
  return fs::weakly_canonical(path);
}

/// The text is on the disk before the name moves to it, so even a power cut leaves one whole file or the other.
void replace_file(const fs::path& path, std::string_view text) {
  const std::string partial = fmt::format("{}.partial-{}", path.string(), getpid());
  std::FILE* file = std::fopen(partial.c_str(), "wb");
  if (file == nullptr) throw std::system_error(errno, std::generic_category());
  const bool written = std::fwrite(text.data(), 1, text.size(), file) == text.size() && std::fflush(file) == 0 &&
                       (fsync(fileno(file)) == 0 || errno == EINVAL);
  const int write_error = errno;
  if (std::fclose(file) == 0 && written && std::rename(partial.c_str(), path.c_str()) == 0) return;
  const int error = written ? errno : write_error;
  std::remove(partial.c_str());
  throw std::system_error(error, std::generic_category());
}

}  // namespace

Checkpoint::Checkpoint(std::string path) : path_(std::move(path)) {
  std::error_code unknown;
  if (fs::status(path_, unknown).type() == fs::file_type::not_found) return;
  if (!fs::is_regular_file(path_, unknown)) refuse("is not a file that can be read");
  std::ifstream file(path_, std::ios::binary);
  if (!file) refuse("is not a file that can be read");

  std::string start(signature.size(), '\0');
  file.read(start.data(), static_cast<std::streamsize>(start.size()));
  if (start != signature) refuse("is damaged, or is not a checkpoint");
  std::string its_format;
  std::string its_checksum;
  std::getline(file, its_format, ' ');
  std::getline(file, its_checksum);
  if (its_format != format) refuse(fmt::format("is damaged, or newer than format {}, which this shmc reads", format));
  const std::string body(std::istreambuf_iterator<char>(file), {});
  if (its_checksum != checksum(body)) refuse("is damaged: its checksum does not match");
  try {
    batches_ = read_batches(body);
  } catch (const InputError& error) {
    refuse(fmt::format("is damaged: {}", error.what()));
  }
}

void Checkpoint::refuse(const std::string& cause) const {
  throw InputError(
      fmt::format("the checkpoint {} {}. It was left untouched; to start afresh, name another file", path_, cause));
}

void Checkpoint::require_same_settings(const Batch& saved, const Batch& fresh) const {
  if (saved.size() != fresh.size()) {
    refuse(fmt::format("is from other settings: it has {} rows (schemes times step sizes), and this run has {}",
                       saved.size(), fresh.size()));
  }
  for (std::size_t n = 0; n < fresh.size(); ++n) {
    // The subject is compared first, since the defaults of the other settings follow from it.
    auto settings = fresh[n].settings;
    std::ranges::stable_partition(settings, [](const auto& setting) { return setting.first == "subject"; });
    for (const auto& [name, wanted] : settings) {
      const auto found = std::ranges::find(saved[n].settings, name, &std::pair<std::string, std::string>::first);
      const std::string held = found == saved[n].settings.end() ? "missing" : found->second;
      if (held != wanted) {
        refuse(fmt::format("is from other settings: row {} has {} = {} there, and {} here", n + 1,
                           name == "subject" ? "model, scheme and observable" : name, held, wanted));
      }
    }
  }
}

Batch Checkpoint::resume(Batch fresh, const study::Handler& handler) {
  if (started_++ == batches_.size()) return batches_.emplace_back(std::move(fresh));
  const Batch& saved = batches_[started_ - 1];
  require_same_settings(saved, fresh);

  std::string warning;
  for (std::size_t n = 0; n < fresh.size(); ++n) {
    if (saved[n].blocks_done == 0) continue;
    if (saved[n].arithmetic != fresh[n].arithmetic) {
      warning = fmt::format(
          "the checkpoint {} was begun by {}, and this is {}. The law is the same, but the digits need not be those of "
          "an unbroken run here",
          path_, saved[n].arithmetic, fresh[n].arithmetic);
    }
    fresh[n] = saved[n];
  }
  if (!warning.empty()) handler.warning(warning);
  return fresh;
}

void Checkpoint::require_writable() const {
  try {
    write();
  } catch (const std::system_error& error) {
    throw InputError(error.what());
  }
}

void Checkpoint::record(const Batch& batch) {
  batches_.at(started_ - 1) = batch;
  unsaved_ = true;
  if (Clock::now() >= next_save_) save();
}

void Checkpoint::save() {
  if (!unsaved_) return;
  const Clock::time_point began = Clock::now();
  write();
  unsaved_ = false;
  const Clock::time_point ended = Clock::now();
  next_save_ = ended + std::min<Clock::duration>(100 * (ended - began), std::chrono::minutes(1));
}

void Checkpoint::write() const {
  try {
    const fs::path target = follow_links(fs::absolute(path_));  // a link keeps pointing at it
    fs::create_directories(target.parent_path());
    replace_file(target, to_text(batches_));
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "cannot write the checkpoint " + path_);
  }
}

}  // namespace shmc::io
