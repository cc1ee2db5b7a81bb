#include "experiments/command/runner/runner.hpp"

#include <fmt/format.h>

#include <algorithm>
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

std::string on_path(std::string_view path) { return fmt::format(" on the {} path", path); }

/// The path that gives a job's digits again; "auto" for the fastest, and for one that this processor lacks.
std::string path_of(const io::JobState& state) {
  for (const std::string& path : available_paths()) {
    if (state.arithmetic.ends_with(on_path(path))) return path;
  }
  return "auto";
}

io::JobState fresh_state(const std::string& fingerprint, const study::Job& job) {
  const EnsembleSettings& settings = job.ensemble.settings();
  const std::string path = settings.path.starts_with("avx") ? "avx2 or avx512" : settings.path;  // the same digits
  return {{{"h", fmt::format("{}", settings.h)},
           {"subject", fingerprint + " " + job.subject},
           {"steps", std::to_string(settings.steps)},
           {"averaged_steps", std::to_string(settings.averaged_steps)},
           {"trajectories", std::to_string(settings.trajectories)},
           {"block_size", std::to_string(Block::capacity)},
           {"derived_seed", std::to_string(settings.seed)}},
          fmt::format("shmc {}{}", io::version(), on_path(path))};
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
    const std::string& subject = job.at("subject").text();
    if (!subject.starts_with(fingerprint + " ")) return {};
    begun.push_back({subject.substr(fingerprint.size() + 1),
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
  const auto set_checkpoint = [&options](const std::string& path) {
    if (path.empty()) throw InputError("the file's name is empty");
    options.checkpoint = path;
  };
  return {threads_option(options.threads),
          {"--checkpoint", "FILE", "Save progress here, and resume from it if it exists", set_checkpoint}};
}

Runner::Runner(const RunnerOptions& options) : threads_(options.threads > 0 ? options.threads : default_threads()) {
  if (threads_ > 1 && !threads_allowed()) {
    warn("this MPI does not support threads, so each rank runs one. Launch a rank for each core");
    threads_ = 1;
  }
  if (!options.checkpoint.empty() && this_rank() == 0) checkpoint_.emplace(options.checkpoint);
}

std::vector<Tally> Runner::run(const std::string& fingerprint, const std::vector<study::Job>& jobs) {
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

study::Executor Runner::executor(const Model& model) {
  const std::string fingerprint = io::fingerprint(model);
  unsigned threads = 0;
  for (const std::string& count : exchange(std::to_string(threads_)))
    threads += static_cast<unsigned>(std::stoul(count));
  const std::string saved = exchange(settings_as_json(checkpoint_ ? checkpoint_->first_batch() : io::Batch{})).front();
  return {.threads = threads,
          .run = [this, fingerprint](const std::vector<study::Job>& jobs) { return run(fingerprint, jobs); },
          .begun = begun_jobs(fingerprint, saved)};
}

void Runner::finish(const std::vector<study::Job>& jobs, io::Batch& batch) {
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
}

}  // namespace shmc::app
