#include <chrono>
#include <csignal>
#include <filesystem>
#include <thread>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/command/tests/support/formats.hpp"
#include "shmc/io/folder.hpp"

namespace shmc::test {
namespace {

using Names = std::vector<std::string>;

const std::string quick_bias = "bias " + shipped("paper.toml") + "--h 0.9,0.6 --time 20 --trajectories 100 ";
const std::string endless_bias = "bias " + shipped("paper.toml") + "--h 0.5 --trajectories 1e12 ";
const std::string endless_sample = "sample " + shipped("paper.toml") + "--h 0.5 --thin 1e9 ";

TEST(NothingLost, AFailedPlotIsAnErrorThatKeepsTheNumbers) {
  const Sandbox box;
  std::filesystem::create_directories(box.path("d"));
  box.write("d/bias.png", "an earlier run's");
  EXPECT_TRUE(exits(box.run(quick_bias + "--out d", "PATH=/nowhere;"), 3, {"gnuplot-nox", "numbers are saved"}));
  EXPECT_EQ(box.list("d"), (Names{"bias.csv", "bias.gp", "bias.json"}));
  EXPECT_EQ(io::parse_json(box.read("d/bias.json")).at("results").list().size(), 2U);

  const auto with_gnuplot = [&](const std::string& script) {
    box.write("gnuplot", "#!/bin/sh\n" + script);
    return box.run(quick_bias + "--out d", "chmod +x gnuplot; PATH=$PWD;");
  };
  EXPECT_TRUE(exits(with_gnuplot("echo no such terminal >&2; exit 1"), 3, {"no such terminal"}));
  EXPECT_TRUE(exits(with_gnuplot("echo half >bias.png"), 3, {"unfinished"}));
  EXPECT_EQ(box.list("d"), (Names{"bias.csv", "bias.gp", "bias.json"}));
}

TEST(NothingLost, AnUnusableFolderIsFoundBeforeTheRun) {
  const Sandbox box;
  box.write("file", "");
  EXPECT_TRUE(exits(box.run(endless_bias + "--out file/d"), 2, {"cannot write", "file/d"}));
  EXPECT_TRUE(exits(box.run(endless_sample + "--out file"), 2, {"cannot write", "file"}));
  EXPECT_TRUE(exits(box.run("paper --full --out file"), 2, {"cannot write", "file"}));
  EXPECT_TRUE(exits(box.run(endless_sample + "--draws 1e12 --out d"), 2, {"memory", "--thin"}));
  EXPECT_THROW(io::OutputFolder(box.path("d")).require_space(1e18), InputError);
}

TEST(NothingLost, AWriteThatFailsLeavesTheEarlierResults) {
  const Sandbox box;
  const std::string sample = "sample " + shipped("paper.toml") + "--h 0.5 --no-plots --out d --draws ";
  ASSERT_TRUE(exits(box.run(sample + "20"), 0));
  const Names files = box.list("d");
  const std::string draws = box.read("d/chain_01.csv");
  // Under a limit of 100 blocks a chain's file fits, and the table of all four does not.
  EXPECT_TRUE(exits(box.run(sample + "1000", "ulimit -f 100;"), 3, {"cannot write d/draws.csv"}));
  EXPECT_EQ(box.list("d"), files);
  EXPECT_EQ(box.read("d/chain_01.csv"), draws);
}

TEST(NothingLost, AFullStandardOutputIsAnErrorThatKeepsTheFiles) {
  const Sandbox box;
  EXPECT_TRUE(exits(box.run("sample " + shipped("paper.toml") + "--h 0.5 --no-plots --draws 20 --out d >/dev/full"), 3,
                    {"standard output", "No space"}));
  EXPECT_TRUE(mentions(box.read("d/summary.csv"), {"x[2]"}));
}

TEST(NothingLost, CtrlCLeavesNoPartialFile) {
  // The last is one block that would never finish, so it cannot stop of its own accord.
  const std::string one_long_block = "bias " + shipped("paper.toml") + "--h 0.5 --time 1e12 --trajectories 30 ";
  for (const std::string& command : {endless_bias, endless_sample, one_long_block}) {
    const Sandbox box;
    const pid_t process = box.start(command + "--threads 1 --out d");
    while (box.list("d").empty() && !box.read(".err").starts_with("shmc")) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    kill(process, SIGINT);
    EXPECT_TRUE(exits(box.wait(process), 130, {"interrupted"}));
    EXPECT_EQ(box.list("d"), Names{});
  }
}

TEST(Formats, BiasKeepsFormatOne) {
  const Sandbox box;
  box.write("m.toml", "[[component]]\nweight = 1\nmean = [0]\ncovariance = [[1]]\n");
  ASSERT_TRUE(exits(box.run("bias m.toml --h 1.2,0.8 --tolerance 0.2 --time 1000 --burn-in 500 --out d"), 0));
  expect_format_kept("bias-1.json", box.read("d/bias.json"));
  expect_format_kept("bias-1.csv", box.read("d/bias.csv"));
}

TEST(Formats, SampleKeepsFormatOne) {
  const Sandbox box;
  ASSERT_TRUE(exits(
      box.run("sample " + shipped("paper.toml") + "--h 0.5 --chains 1 --draws 12 --thin 200 --no-plots --out d"), 0));
  expect_format_kept("summary-1.json", box.read("d/summary.json"));
  for (const std::string name : {"summary", "regimes", "draws", "chain_01"}) {
    expect_format_kept(name + "-1.csv", box.read("d/" + name + ".csv"));
  }
}

TEST(Formats, PaperKeepsFormatOne) {
  const Sandbox box;
  ASSERT_TRUE(
      exits(box.run("paper --only table1 --trajectories 30 --out d", "PATH=/nowhere;"), 3, {"numbers are saved"}));
  expect_format_kept("table1-1.csv", box.read("d/table1.csv"));
}

TEST(Figure, DrawsFarFromZeroGetTicksThatDiffer) {
  const Sandbox box;
  box.write("far.toml", "[[component]]\nprobability = 1\nmean = 2459000\ncovariance = 1\n");
  ASSERT_TRUE(exits(box.run("sample far.toml --h 0.5 --draws 200 --out d"), 0));
  EXPECT_TRUE(mentions(box.read("d/density.gp"), {"'2458998'", "'2459000'", "'2459002'"}));
}

TEST(FormulaObservable, KeepsItsNameInResultsFiguresAndCheckpoints) {
  const Sandbox box;
  const std::string name = "max(x1, 0)² * (regime == 2) + min(x1, x2, 1)";
  const std::string run = "bias " + shipped("paper.toml") + "--h 0.5 --time 5 --trajectories 64 --checkpoint c.json ";
  ASSERT_TRUE(exits(box.run(run + "--out o --observable '" + name + "'"), 0));
  EXPECT_EQ(io::parse_json(box.read("o/bias.json")).at("settings").at("observable").text(), name);
  EXPECT_TRUE(mentions(box.read("o/bias.gp"), {"bias of f'", "f = " + name}));
  EXPECT_TRUE(exits(box.run(run + "--observable 'max(x1, 1)'"), 2, {name}));
}

}  // namespace
}  // namespace shmc::test
