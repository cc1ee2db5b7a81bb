#include "experiments/command/runner/cluster.hpp"

#include <fmt/format.h>
#ifdef SHMC_HAS_MPI
#include <mpi.h>
#endif
#include <unistd.h>

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <numeric>
#include <optional>

#include "experiments/command/command_line.hpp"
#include "experiments/command/console.hpp"
#include "shmc/error.hpp"

namespace shmc::app {
namespace {

struct World {
  int rank = 0;
  int size = 1;
  int on_this_machine = 1;
  bool threads_allowed = true;
  bool broken_up = false;  // a rank has left, and takes part in no more exchanges
} world;

/// A command typed at the shell of `srun --pty` inherits that launch's variables, yet runs alone. The tasks of a
/// further `srun` inherit SLURM_PTY_PORT too, but have no terminal.
bool typed_under_srun() {
  const char* task = std::getenv("SLURM_TASK_PID");
  const bool is_the_task = task != nullptr && std::atoi(task) == getpid();
  return std::getenv("SLURM_PTY_PORT") != nullptr && !is_the_task && std::ifstream("/dev/tty").is_open();
}

/// The number of processes according to Open MPI's, MPICH's or Slurm's launcher.
int launched_processes() {
  if (const char* count = std::getenv("OMPI_COMM_WORLD_SIZE")) return std::atoi(count);
  if (typed_under_srun()) return 1;
  for (const char* variable : {"PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* count = std::getenv(variable)) return std::atoi(count);
  }
  return 1;
}

#ifdef SHMC_HAS_MPI
// MPI's default error handler ends the whole job, so no call returns an error.

constexpr const char* remedy = "use the launcher of the MPI that shmc was built with (for srun, see its --mpi option)";

void start_mpi() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  world.threads_allowed = provided >= MPI_THREAD_FUNNELED;
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &world.size);
  MPI_Comm machine{};
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  MPI_Comm_size(machine, &world.on_this_machine);
  MPI_Comm_free(&machine);
}

void stop_mpi() { MPI_Finalize(); }

std::vector<std::string> gather_all(const std::string& message) {
  const std::uint64_t length = message.size();
  std::vector<std::uint64_t> lengths(static_cast<std::size_t>(world.size));
  MPI_Allgather(&length, 1, MPI_UINT64_T, lengths.data(), 1, MPI_UINT64_T, MPI_COMM_WORLD);
  // MPI counts in int. Every rank has the same sum, so all throw or none does.
  if (std::reduce(lengths.begin(), lengths.end()) > std::numeric_limits<int>::max()) {
    throw std::runtime_error("the ranks have over 2 GiB to exchange at once; use fewer threads or observables");
  }
  const auto size = static_cast<int>(length);
  const std::vector<int> sizes(lengths.begin(), lengths.end());
  std::vector<int> offsets(sizes.size() + 1);
  std::partial_sum(sizes.begin(), sizes.end(), offsets.begin() + 1);
  std::string joined(static_cast<std::size_t>(offsets.back()), '\0');
  MPI_Allgatherv(message.data(), size, MPI_BYTE, joined.data(), sizes.data(), offsets.data(), MPI_BYTE, MPI_COMM_WORLD);

  std::vector<std::string> messages(sizes.size());
  for (std::size_t r = 0; r < sizes.size(); ++r)
    messages[r].assign(&joined[0] + offsets[r], &joined[0] + offsets[r + 1]);
  return messages;
}
#else
constexpr const char* remedy = "this shmc was built without MPI: run `./run install mpi` and `./run build`";

void start_mpi() {}
void stop_mpi() {}
std::vector<std::string> gather_all(const std::string& message) { return {message}; }
#endif

// Work and farewells travel by the same collective call, so the ranks' calls match whichever of them fails, and when.
// A message starts with one of these marks. A farewell goes on with the exit status and the error.
constexpr char work_mark = 'W';
constexpr char farewell_mark = 'F';

struct Failure {
  int status;
  std::string message;
};

std::optional<Failure> first_failure(const std::vector<std::string>& messages) {
  for (std::size_t rank = 0; rank < messages.size(); ++rank) {
    const std::string& message = messages[rank];
    if (message[0] == farewell_mark && message[1] != 0) {
      return Failure{static_cast<unsigned char>(message[1]), fmt::format("rank {}: {}", rank, message.substr(2))};
    }
  }
  return std::nullopt;
}

int take_leave(int status) {
  if (world.broken_up) return status;
  const auto failure = first_failure(gather_all(std::string{farewell_mark, static_cast<char>(status)} + held_error()));
  if (status != 0 || !failure) return status;
  report_error(failure->message);
  return failure->status;
}

}  // namespace

int run_on_ranks(const std::function<int()>& program) {
  const int launched = launched_processes();
  if (launched <= 1) return program();

  start_mpi();
  int status = static_cast<int>(Status::bad_input);
  if (world.size == launched) {
    if (world.rank > 0) mute();
    status = take_leave(program());
  } else {
    report_error(fmt::format("{} processes were launched, but cannot share the work; {}", launched, remedy));
  }
  stop_mpi();
  // A launcher kills the job when a rank exits with a failure, which could cut the first rank's output short.
  return world.rank == 0 ? status : 0;
}

std::size_t this_rank() { return static_cast<std::size_t>(world.rank); }
std::size_t ranks() { return static_cast<std::size_t>(world.size); }
unsigned ranks_on_this_machine() { return static_cast<unsigned>(world.on_this_machine); }
bool threads_allowed() { return world.threads_allowed; }

std::vector<std::string> exchange(const std::string& message) {
  if (world.size == 1) return {message};
  std::vector<std::string> messages = gather_all(work_mark + message);
  for (const std::string& received : messages) world.broken_up |= received[0] == farewell_mark;
  if (world.broken_up) {
    const Failure failure = first_failure(messages).value_or(
        Failure{static_cast<int>(Status::bad_input), "the ranks were not given the same command"});
    if (failure.status == static_cast<int>(Status::bad_input)) throw InputError(failure.message);
    throw std::runtime_error(failure.message);
  }
  for (std::string& received : messages) received.erase(0, 1);
  return messages;
}

}  // namespace shmc::app
