#include "shmc/io/checkpoint.hpp"

#include <gmock/gmock.h>

#include <bit>
#include <filesystem>
#include <limits>

#include "experiments/command/runner/rounds.hpp"
#include "experiments/command/runner/runner.hpp"
#include "experiments/command/tests/runner/kill.hpp"

namespace shmc::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

const std::string small_run = "bias " + shipped("paper.toml") + "--json --checkpoint saved --time 5 ";

void expect_refusal(const Sandbox& sandbox, const std::string& arguments, const std::string& cause) {
  const std::string before = sandbox.read("saved");
  const Result result = sandbox.run(arguments);
  EXPECT_EQ(result.status, 2) << arguments;
  EXPECT_THAT(result.err, AllOf(HasSubstr("the checkpoint saved"), HasSubstr(cause)));
  EXPECT_EQ(result.out, "");
  EXPECT_EQ(sandbox.read("saved"), before);
}

TEST(Checkpoint, RunKilledAtRandomMomentsResumesToTheDigitsOfAnUnbrokenOne) {
  const Sandbox sandbox;
  const std::string run = study("200001");
  const Result unbroken = sandbox.run(run + " --threads 1");
  ASSERT_EQ(unbroken.status, 0) << unbroken.err;

  const auto start = [&](int attempt) {
    return sandbox.start(run + " --checkpoint saved --threads " + std::to_string(1 + attempt % 3));
  };
  kill_repeatedly(sandbox, 12, start, [](pid_t process) { return process; });
  EXPECT_EQ(sandbox.run(run + " --checkpoint saved").out, unbroken.out);
}

TEST(Checkpoint, RunSavesWhenItIsTerminatedAndSaysThatItResumes) {
  const Sandbox sandbox;
  const std::string run = study("1e9") + " --threads 1 --checkpoint saved";
  for (const bool resumes : {false, true}) {
    const std::string before = sandbox.read("saved");
    const pid_t process = sandbox.start(run);
    await_progress(sandbox, process, before);
    kill(process, SIGTERM);
    const Result result = sandbox.wait(process);
    EXPECT_EQ(result.status, 128 + SIGTERM);
    EXPECT_EQ(result.err.find("resuming") != std::string::npos, resumes) << result.err;
  }
}

TEST(Checkpoint, NeitherItNorThreadsChangeTheDigits) {
  const Sandbox sandbox;
  const Result plain = sandbox.run(study("1001") + " --threads 1");
  ASSERT_EQ(plain.status, 0) << plain.err;
  EXPECT_EQ(sandbox.run(study("1001") + " --threads 3 --checkpoint new/saved").out, plain.out);
  EXPECT_THAT(sandbox.list("new"), ElementsAre("saved"));

  const auto saved_at = std::filesystem::last_write_time(sandbox.path("new/saved"));
  EXPECT_EQ(sandbox.run(study("1001") + " --checkpoint new/saved").out, plain.out);
  EXPECT_TRUE(std::filesystem::last_write_time(sandbox.path("new/saved")) == saved_at);
}

TEST(Checkpoint, ServesThePaperCommand) {
  const Sandbox sandbox;
  const std::string run = "paper --only table1 --checkpoint saved --trajectories ";
  const Result first = sandbox.run(run + "50 --out first");
  ASSERT_EQ(first.status, 0) << first.err;
  ASSERT_EQ(sandbox.run(run + "50 --out second").status, 0);
  EXPECT_EQ(sandbox.read("second/table1.json"), sandbox.read("first/table1.json"));
  EXPECT_THAT(sandbox.list("second"), AllOf(sandbox.list("first"), testing::Not(testing::IsEmpty())));
  expect_refusal(sandbox, run + "51", "trajectories = 50 there, and 51 here");
}

// The file is the first batch that version 0.1.0 wrote with these arguments and --path scalar. It must never be
// regenerated: if this test fails, users' checkpoints have stopped working.
TEST(Checkpoint, Format1IsStillRead) {
  const Sandbox sandbox;
  sandbox.write("saved", contents(source_path("experiments/command/tests/runner/format-1.checkpoint")));
  const Result result = sandbox.run(small_run + "--h 0.5 --trajectories 1000 --path portable");
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_EQ(result.json().at("results").list().at(0).at("estimate").number(),
            4.318812998353475);  // the file's first "mean"
  EXPECT_THAT(result.err, HasSubstr("was begun by shmc 0.1.0 on the scalar path"));
}

// Version 0.2.0 wrote these files with the same arguments, when its default step sizes, times and frame were others.
// They must never be regenerated.
TEST(Checkpoint, OutlivesAChangeOfDefaults) {
  const Sandbox sandbox;
  for (const auto& [name, arguments] :
       {std::pair{"ensemble", shipped("paper.toml") + "--scheme SEBES,langevin --richardson"},
        {"time-average", shipped("separated.toml") + "--tolerance 0.1"}}) {
    const std::string stored =
        contents(source_path("experiments/command/tests/runner/defaults-") + name + ".checkpoint");
    sandbox.write("saved", stored);
    const Result result = sandbox.run("bias " + arguments + " --json --checkpoint saved");
    ASSERT_EQ(result.status, 0) << result.err;
    EXPECT_EQ(sandbox.read("saved"), stored);  // both of its batches were taken, and nothing was left to run
    const io::Value first = io::parse_json(stored.substr(stored.find('\n'))).at("batches").list().at(0).list().at(0);
    EXPECT_EQ(result.json().at("results").list().at(0).at("estimate").number(),
              std::stod(first.at("moments").list().at(0).at("mean").text()));
  }
}

// Release 0.2.0, for which "auto" meant the scalar path on a ripple, was interrupted in the first of five rows with
// --trajectories 600. The estimates are those of its unbroken run. Neither must ever be regenerated.
TEST(Checkpoint, ResumesARippledModelOnThePathThatBeganIt) {
  const Sandbox sandbox;
  sandbox.write("saved", contents(source_path("experiments/command/tests/runner/rippled.checkpoint")));
  const Result result = sandbox.run("bias " + shipped("rippled.toml") + "--json --checkpoint saved");
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.err, HasSubstr("resuming"));
  const io::Value json = result.json();
  EXPECT_EQ(json.at("settings").at("path").text(), "scalar");
  Vector estimates;
  for (const io::Value& row : json.at("results").list()) estimates.push_back(row.at("estimate").number());
  EXPECT_THAT(estimates, ElementsAre(3.647031927485438, 3.567110048958562, 3.592530617248741, 3.50680447219383,
                                     3.6222252874108185));
}

TEST(Checkpoint, KeepsTheFrameThatTheStudyChose) {
  const Sandbox sandbox;
  const std::string run = "bias " + shipped("separated.toml") + "--trajectories 30 --json --checkpoint saved ";
  const Result first = sandbox.run(run);
  EXPECT_EQ(first.json().at("settings").at("frame").text(), "aligned");
  EXPECT_EQ(sandbox.run(run).out, first.out);
  expect_refusal(sandbox, run + "--frame original", "in the aligned frame");
}

TEST(Checkpoint, FromOtherSettingsIsRefusedAndLeftUntouched) {
  const Sandbox sandbox;
  const std::string same = small_run + "--h 0.5 --trajectories 10 ";
  ASSERT_EQ(sandbox.run(same).status, 0);
  expect_refusal(sandbox, small_run + "--h 0.4 --trajectories 10", "h = 0.5 there, and 0.4 here");
  expect_refusal(sandbox, small_run + "--h 0.5 --trajectories 11", "trajectories = 10 there, and 11 here");
  expect_refusal(sandbox, same + "--h 0.4", "this run has 2");
  expect_refusal(sandbox, same + "--seed 2", "seed");
  expect_refusal(sandbox, same + "--method time-average --burn-in 1", "steps");
  for (const char* other : {"--scheme BESEB", "--observable x1", "--rates gibbs"}) {
    expect_refusal(sandbox, same + other, "model, scheme and observable");
  }
}

TEST(Checkpoint, ThatIsDamagedIsRefusedAndLeftUntouched) {
  const Sandbox sandbox;
  const std::string run = small_run + "--h 0.5 --trajectories 10";
  ASSERT_EQ(sandbox.run(run).status, 0);
  const std::string whole = sandbox.read("saved");
  for (const std::string& damaged : {std::string(), whole.substr(0, whole.size() / 2), whole + "\n",
                                     std::string("[[component]]\n"), "shmc checkpoint 2" + whole.substr(17)}) {
    sandbox.write("saved", damaged);
    expect_refusal(sandbox, run, "damaged");
  }
}

TEST(Checkpoint, WithAnyOneByteChangedIsRefused) {
  const Sandbox sandbox;
  const std::string whole = contents(source_path("experiments/command/tests/runner/format-1.checkpoint"));
  ASSERT_FALSE(whole.empty());
  for (std::size_t n = 0; n < whole.size(); ++n) {
    std::string damaged = whole;
    damaged[n] ^= 1;
    const std::string name = std::to_string(n);
    sandbox.write(name, damaged);
    EXPECT_THROW(io::Checkpoint{sandbox.path(name)}, InputError) << "byte " << n;
  }
}

TEST(Checkpoint, ThatCannotBeWrittenIsFoundBeforeTheRun) {
  const Sandbox sandbox;
  sandbox.write("file", "");
  for (const char* path : {"file/saved", "."}) {
    const Result result = sandbox.run(study("1e12") + " --checkpoint " + path);
    EXPECT_EQ(result.status, 2);
    EXPECT_THAT(result.err, HasSubstr(std::string("the checkpoint ") + path));
  }
}

TEST(Checkpoint, IsWrittenThroughLinksToAFileThatDoesNotExistYet) {
  namespace fs = std::filesystem;
  const Sandbox sandbox;
  fs::create_directory(sandbox.path("links"));
  fs::create_symlink("links/next", sandbox.path("saved"));
  fs::create_symlink("../store/file", sandbox.path("links/next"));
  const Result result = sandbox.run(small_run + "--h 0.5 --trajectories 300");
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_TRUE(fs::is_symlink(sandbox.path("saved")) && fs::is_symlink(sandbox.path("links/next")));
  EXPECT_THAT(sandbox.read("store/file"), testing::StartsWith("shmc checkpoint"));

  fs::create_symlink("loop", sandbox.path("loop"));
  EXPECT_EQ(sandbox.run(study("300") + " --checkpoint loop").status, 2);
  EXPECT_TRUE(fs::is_symlink(sandbox.path("loop")));
}

// The first round is saved at once. The second job ends too soon after it to be saved in passing.
TEST(Checkpoint, IsSavedWhateverErrorEndsTheRun) {
  const Sandbox sandbox;
  int calls = 0;
  const auto run = [&](int failing_call) {
    const Observable counted = [&calls, failing_call](const States&, std::span<double> values) {
      if (++calls == failing_call) throw std::runtime_error("failed");
      std::ranges::fill(values, 1);
    };
    const Model model{.mixture = {gaussian_component(1, {0}, {{1}})}};
    const study::Job job{"", "", Ensemble(model, Scheme("EBE"), {.h = 0.1, .steps = 1, .trajectories = 2}, {counted})};
    calls = 0;
    app::EnsembleRunner({1, sandbox.path("saved")}).run("", {job, job, job});
  };
  EXPECT_THROW(run(3), std::runtime_error);
  run(0);
  EXPECT_EQ(calls, 1);
}

// A tally travels as two counts and its moments, and MPI's offsets are of type int.
TEST(Rounds, FitInOneExchange) {
  for (const std::size_t moments : {1UL, 1000UL}) {
    EXPECT_LT(app::max_blocks_per_round(moments) * (16 + moments * sizeof(Moments)), std::numeric_limits<int>::max());
  }
}

TEST(Checkpoint, StoresDoublesToTheBit) {
  using Limits = std::numeric_limits<double>;
  const Sandbox sandbox;
  for (const double value : {0.1 + 0.2, -0.0, Limits::denorm_min(), Limits::max(), -Limits::infinity()}) {
    std::filesystem::remove(sandbox.path("saved"));
    io::Checkpoint writer(sandbox.path("saved"));
    io::Batch batch = writer.resume(io::Batch(1));
    batch[0] = {.settings = {}, .arithmetic = "", .blocks_done = 1, .tally = {{{1, value, 0}}, 7}};
    writer.record(batch);

    const Tally read = io::Checkpoint(sandbox.path("saved")).resume(io::Batch(1)).at(0).tally;
    EXPECT_EQ(std::bit_cast<std::uint64_t>(read.moments.at(0).mean), std::bit_cast<std::uint64_t>(value));
    EXPECT_EQ(read.diverged, 7);
  }
}

}  // namespace
}  // namespace shmc::test
