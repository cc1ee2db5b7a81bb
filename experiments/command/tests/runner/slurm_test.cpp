#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>

#include "experiments/command/tests/runner/kill.hpp"
#include "experiments/command/tests/support/checks.hpp"

// The variables and terminals are those that Slurm 22.05 gives under `srun --ntasks 2 --pty bash`.

namespace shmc::test {
namespace {

class SrunPty : public testing::Test {
 protected:
  void SetUp() override { ASSERT_TRUE(terminal_ >= 0 && grantpt(terminal_) == 0 && unlockpt(terminal_) == 0); }
  void TearDown() override { close(terminal_); }

  /// Runs a study in a session of its own, after the shell commands `first`.
  static Result run(const std::string& first) {
    return Sandbox().run(study("10"),
                         "export SLURM_STEP_NUM_TASKS=2 SLURM_PTY_PORT=38041 SLURM_TASK_PID=$PPID "
                         "OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_btl=self OMPI_MCA_pml=ob1; "
                         "exec setsid --wait sh -c '" +
                             first + " \"$@\"' sh");
  }

  /// The first terminal that a session's leader opens becomes its own.
  [[nodiscard]] std::string at_a_terminal() const { return "exec 3<>" + std::string(ptsname(terminal_)) + ";"; }

 private:
  int terminal_ = posix_openpt(O_RDWR | O_NOCTTY);
};

TEST_F(SrunPty, ACommandTypedAtItsShellRunsAlone) {
  const Result alone = Sandbox().run(study("10"));
  for (const char* plugin : {"", "export PMI_SIZE=2;"}) {
    const Result typed = run(at_a_terminal() + plugin);
    EXPECT_TRUE(exits(typed, 0));
    EXPECT_EQ(typed.out, alone.out);
  }
}

// No second process is there, so a launch that is recognised is refused.
TEST_F(SrunPty, ItsOwnTasksAndThoseOfAFurtherLauncherAreLaunches) {
  for (const std::string& first : {at_a_terminal() + "export SLURM_TASK_PID=$$;", std::string(),
                                   at_a_terminal() + "export OMPI_COMM_WORLD_SIZE=2;"}) {
    EXPECT_TRUE(exits(run(first), 2, {"2 processes were launched"})) << first;
  }
}

}  // namespace
}  // namespace shmc::test
