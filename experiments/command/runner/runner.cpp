#include "experiments/command/runner/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <thread>

#include "experiments/command/console.hpp"
#include "experiments/command/runner/cluster.hpp"
#include "experiments/command/runner/rounds.hpp"
#include "experiments/command/runner/stopwatch.hpp"
#include "experiments/command/shared_options.hpp"
#include "shmc/ensemble/threads.hpp"
#include "shmc/error.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

/// Ranks that the launcher did not bind to cores of their own divide the machine's among them.
unsigned default_threads() {
  const unsigned share = std::max(1U, std::thread::hardware_concurrency() / ranks_on_this_machine());
  return std::min(share, thread_count(0));
}

bool is_avx(std::string_view path) { return path == "avx2" || path == "avx512"; }

/// Checkpoints store this key, so its spelling is fixed. Paths that give the same digits share one.
std::string arithmetic_key(std::string_view version, std::string_view path) {
  return fmt::format("shmc {} on the {} path", version, is_avx(path) ? "avx2 or avx512" : path);
}

/// The path that gives a job's digits again; "auto" for the AVX paths, and for one that this processor lacks.
std::string path_of(const io::JobState& state) {
  std::string program;
  std::string version;
  std::istringstream(state.arithmetic) >> program >> version;
  for (const std::string& path : available_paths()) {
    if (!is_avx(path) && state.arithmetic == arithmetic_key(version, path)) return path;
  }
  return "auto";
}

/// The two fields of the stored key "subject". The first is a hash, so it holds no space.
struct SubjectKey {
  std::string fingerprint;
  std::string job;

  [[nodiscard]] std::string encode() const { return fingerprint + " " + job; }
  static SubjectKey decode(const std::string& key) {
    const std::size_t space = key.find(' ');
    return {key.substr(0, space), space == std::string::npos ? "" : key.substr(space + 1)};
  }
};

io::JobState fresh_state(const std::string& fingerprint, const study::Job& job) {
  const EnsembleSettings& settings = job.ensemble.settings();
  return {{{"h", fmt::format("{}", settings.h)},
           {"subject", SubjectKey{fingerprint, job.subject}.encode()},
           {"steps", std::to_string(settings.steps)},
           {"averaged_steps", std::to_string(settings.averaged_steps)},
           {"trajectories", std::to_string(settings.trajectories)},
           {"block_size", std::to_string(Block::capacity)},
           {"derived_seed", std::to_string(settings.seed)}},
          arithmetic_key(io::version(), settings.path)};
}

/// The settings of each job, to be sent to the other ranks.
std::string settings_as_json(const io::Batch& batch) {
  io::Value::List jobs;
  for (const io::JobState& state : batch) {
    jobs.emplace_back(io::Value::table({state.settings.begin(), state.settings.end()})).set("path", path_of(state));
  }
  return to_json(io::Value(jobs));
}

/// Nothing if the jobs are of another model or cannot be read: the checkpoint then refuses the run, and says why.
std::vector<study::Executor::Begun> begun_jobs(const std::string& fingerprint, const std::string& json) try {
  std::vector<study::Executor::Begun> begun;
  const io::Value jobs = io::parse_json(json);
  for (const io::Value& job : jobs.list()) {
    const SubjectKey subject = SubjectKey::decode(job.at("subject").text());
    if (subject.fingerprint != fingerprint) return {};
    begun.push_back({subject.job,
                     {.h = io::parse_positive(job.at("h").text()),
                      .steps = io::parse_count(job.at("steps").text()),
                      .averaged_steps = io::parse_count(job.at("averaged_steps").text()),
                      .trajectories = io::parse_count(job.at("trajectories").text(), 2),
                      .path = job.at("path").text()}});
  }
  return begun;
} catch (const InputError&) {
  return {};
}

void require_ranks_agree(const io::Batch& batch) {
  std::string settings;
  for (const io::JobState& state : batch) {
    for (const auto& setting : state.settings) settings += setting.second + "\n";
  }
  const auto all_settings = exchange(settings);
  for (std::size_t rank = 1; rank < all_settings.size(); ++rank) {
    if (all_settings[rank] == all_settings[0]) continue;
    throw InputError(fmt::format("rank {} has another model or other settings than rank 0", rank));
  }
  const auto arithmetic = exchange(batch.front().arithmetic);
  if (const auto change = std::ranges::adjacent_find(arithmetic, std::not_equal_to{}); change != arithmetic.end()) {
    warn(fmt::format("some ranks run {} and others {}. The law is the same, but the digits will not repeat", change[0],
                     change[1]));
  }
}

double steps_left(const std::vector<study::Job>& jobs, const io::Batch& batch) {
  double left = 0;
  for (std::size_t n = 0; n < jobs.size(); ++n) {
    const EnsembleSettings& settings = jobs[n].ensemble.settings();
    const std::uint64_t done = std::min(settings.trajectories, batch[n].blocks_done * Block::capacity);
    left += static_cast<double>(settings.trajectories - done) *
            static_cast<double>(1 + settings.steps + settings.averaged_steps);
  }
  return left;
}

void report_time_spent(const TimeSpent& spent, double seconds) {
  if (ranks() == 1 || seconds < 1) return;
  note(
      fmt::format("{} ranks took {:.2f} s: {:.2f}% computing, {:.2f}% waiting for the slowest, {:.3f}% exchanging, "
                  "merging and saving",
                  ranks(), seconds, 100 * spent.computing / seconds, 100 * spent.waiting / seconds,
                  100 * (1 - (spent.computing + spent.waiting) / seconds)));
}

}  // namespace

Options runner_options(RunnerOptions& options) {
  const auto file = [](std::string& name) {
    return [&name](const std::string& path) {
      if (path.empty()) throw InputError("the file's name is empty");
      name = path;
    };
  };
  return {threads_option(options.threads),
          {"--checkpoint", "FILE", "Save progress here, and resume from it if it exists", file(options.checkpoint)},
          {"--timing", "FILE", "Append a row of CSV here for each batch of ensembles: where its time went",
           file(options.timing)}};
}

EnsembleRunner::EnsembleRunner(const RunnerOptions& options)
    : threads_(options.threads > 0 ? options.threads : default_threads()) {
  if (threads_ > 1 && !threads_allowed()) {
    warn("this MPI does not support threads, so each rank runs one. Launch a rank for each core");
    threads_ = 1;
  }
  if (!options.checkpoint.empty() && this_rank() == 0) checkpoint_.emplace(options.checkpoint);
  if (options.timing.empty() || this_rank() != 0) return;
  timing_.open(options.timing, std::ios::app | std::ios::ate);
  if (timing_.tellp() == 0) timing_ << "ranks,seconds,computing,waiting\n" << std::flush;
  if (!timing_) throw InputError("--timing: cannot write to " + options.timing);
}

std::vector<Tally> EnsembleRunner::run(const std::string& fingerprint, const std::vector<study::Job>& jobs) {
  if (jobs.empty()) return {};
  io::Batch batch;
  for (const study::Job& job : jobs) batch.push_back(fresh_state(fingerprint, job));
  require_ranks_agree(batch);
  if (checkpoint_) {
    const double all = steps_left(jobs, batch);
    batch = checkpoint_->resume(std::move(batch), {.warning = warn});
    const double left = steps_left(jobs, batch);
    if (left > 0) checkpoint_->require_writable();
    if (left > 0 && left < all) note(fmt::format("resuming from the checkpoint, {:.1f}% done", 100 * (1 - left / all)));
  }

  try {
    finish(jobs, batch);
  } catch (...) {  // a signal that reaches another rank first arrives here as that rank's error
    if (checkpoint_) checkpoint_->save();
    throw;
  }
  if (checkpoint_) checkpoint_->save();

  std::vector<Tally> tallies;
  for (const io::JobState& state : batch) tallies.push_back(state.tally);
  return tallies;
}

study::Executor EnsembleRunner::executor(const Model& model) {
  const std::string fingerprint = io::fingerprint(model);
  unsigned threads = 0;
  for (const std::string& count : exchange(std::to_string(threads_)))
    threads += static_cast<unsigned>(std::stoul(count));
  const std::string saved = exchange(settings_as_json(checkpoint_ ? checkpoint_->first_batch() : io::Batch{})).front();
  return {.threads = threads,
          .run = [this, fingerprint](const std::vector<study::Job>& jobs) { return run(fingerprint, jobs); },
          .begun = begun_jobs(fingerprint, saved)};
}

void EnsembleRunner::finish(const std::vector<study::Job>& jobs, io::Batch& batch) {
  const double total = steps_left(jobs, batch);
  const Stopwatch stopwatch;
  TimeSpent spent;
  Progress progress;
  for (std::size_t n = 0; n < jobs.size(); ++n) {
    for (Rounds rounds(jobs[n].ensemble, threads_, batch[n]); !rounds.finished();) {
      rounds.run_next(spent);
      if (checkpoint_) checkpoint_->record(batch);
      progress.update(jobs[n].label, 1 - steps_left(jobs, batch) / total);
    }
  }
  report_time_spent(spent, stopwatch.seconds());
  record_timing(spent, stopwatch.seconds());
}

// The results are worth more than their timing, so a failure here does not end the run.
void EnsembleRunner::record_timing(const TimeSpent& spent, double seconds) {
  if (!timing_.is_open()) return;
  timing_ << fmt::format("{},{},{},{}\n", ranks(), seconds, spent.computing, spent.waiting) << std::flush;
  if (!timing_) warn("a row of --timing could not be written");
}

}  // namespace shmc::app
