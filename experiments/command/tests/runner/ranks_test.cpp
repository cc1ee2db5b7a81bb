#include <gmock/gmock.h>

#include "experiments/command/tests/runner/kill.hpp"

namespace shmc::test {
namespace {

using testing::HasSubstr;

#ifdef SHMC_MPIRUN

/// Launches the program through Open MPI, on this host's shared memory and loopback alone. Each rank writes its process
/// id to pidRANK, then runs the shell commands `first`.
std::string on_ranks(int count, const std::string& first = "") {
  return "exec '" SHMC_MPIRUN
         "' --allow-run-as-root --oversubscribe --bind-to none --mca btl self,vader "
         "--mca oob_tcp_if_include lo --mca pml ob1 --mca odls_base_sigkill_timeout 0 --timeout 300 -n " +
         std::to_string(count) + " sh -c 'rank=$OMPI_COMM_WORLD_RANK; echo $$ >pid$rank; " + first + " \"$@\"' sh";
}

TEST(Ranks, PrintTheDigitsOfOneProcessOnce) {
  const Sandbox sandbox;
  for (const char* trajectories : {"2", "20001"}) {  // fewer blocks than ranks, and many more
    const Result alone = sandbox.run(study(trajectories) + " --threads 1");
    const Result shared = sandbox.run(study(trajectories) + " --threads 2", on_ranks(3));
    ASSERT_EQ(shared.status, 0) << shared.err;
    EXPECT_EQ(shared.out, alone.out);
  }
}

TEST(Ranks, WriteThePaperOnce) {
  const Sandbox sandbox;
  const std::string run = "paper --only table1 --trajectories 600 --out ";
  const Result alone = sandbox.run(run + "alone");
  const Result shared = sandbox.run(run + "shared", on_ranks(2));
  EXPECT_EQ(shared.status, alone.status) << shared.err;
  EXPECT_EQ(shared.out, alone.out.substr(0, alone.out.rfind("alone")) + "shared\n");
  EXPECT_THAT(sandbox.list("shared"), testing::AllOf(sandbox.list("alone"), testing::Not(testing::IsEmpty())));
}

TEST(Ranks, RunWithRanksKilledAtRandomResumesToTheDigitsOfAnUnbrokenOne) {
  const Sandbox sandbox;
  const std::string run = study("200001") + " --threads 1";
  const Result unbroken = sandbox.run(run);
  ASSERT_EQ(unbroken.status, 0) << unbroken.err;

  // The first victim is a worker and the second is the rank that writes the checkpoint.
  int killed = 0;
  kill_repeatedly(
      sandbox, 3, [&](int attempt) { return sandbox.start(run + " --checkpoint saved", on_ranks(2 + attempt % 2)); },
      [&](pid_t) { return std::stoi(sandbox.read("pid" + std::to_string(++killed % 2))); });
  EXPECT_EQ(sandbox.run(run + " --checkpoint saved", on_ranks(2)).out, unbroken.out);
}

TEST(Ranks, AllStopWithTheCauseWhenOneFails) {
  const Sandbox sandbox;
  sandbox.write("model0.toml", contents(source_path("experiments/models/paper.toml")));
  sandbox.write("damaged", "?");
  const std::string run = "bias model0.toml --h 0.5 --time 5 --trajectories 1000 ";
  const auto expect_one_error = [&](const std::string& arguments, const std::string& first, const std::string& cause) {
    const Result result = sandbox.run(arguments, on_ranks(2, first));
    EXPECT_EQ(result.status, 2) << result.err;
    EXPECT_THAT(result.err, HasSubstr(cause));
    EXPECT_EQ(result.err.find("shmc: "), result.err.rfind("shmc: ")) << result.err;
  };
  expect_one_error(run + "--checkpoint damaged", "", "the checkpoint damaged");
  expect_one_error(run, "[ $rank = 0 ] || cd /;", "rank 1: ");
  expect_one_error(run, "set -- \"$@\" --seed $rank;", "other settings than rank 0");
}

#elif !defined(SHMC_HAS_MPI)

TEST(Ranks, AreRefusedWithoutMpi) {
  const Result result = Sandbox().run(study("10"), "export OMPI_COMM_WORLD_SIZE=2;");
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("built without MPI"));
}

#endif

}  // namespace
}  // namespace shmc::test
