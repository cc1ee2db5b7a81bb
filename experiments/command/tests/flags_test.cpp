#include "experiments/command/tests/support/checks.hpp"

namespace shmc::test {
namespace {

TEST(ModelArgument, RefusesAHugeFileUnreadAndAFolder) {
  const Sandbox box;
  EXPECT_TRUE(exits(box.run("bias huge.toml", "truncate -s 3G huge.toml;"), 2, {"huge.toml", "64 MiB"}));
  EXPECT_TRUE(exits(box.run("bias ."), 2, {"directory"}));
  EXPECT_TRUE(exits(box.run("bias absent.toml"), 2, {"absent.toml", "No such file"}));
}

TEST(ModelArgument, EveryCommandPrintsTheReadersNotes) {
  const Sandbox box;
  box.write("fit.json", contents(source_path("experiments/command/tests/inputs/zero-weight.json")));
  // The folder is refused after the model is read, which spares the test three runs.
  for (const std::string command : {"bias", "sample --h 0.5", "verify"}) {
    EXPECT_TRUE(exits(box.run(command + " fit.json --out fit.json/d"), 2, {"note: component 1 has weight 0"}))
        << command;
  }
}

TEST(Flags, OverrideTheModel) {
  const io::Value model =
      Sandbox()
          .run("bias " + shipped("wine.json") + "--h 0.1 --time 1 --trajectories 50 --json " +
               "--rates metropolis --rate-scale 3 --switch-method gillespie --refresh-rate 2 " + "--refresh-angle 0.5")
          .json()
          .at("model");
  EXPECT_EQ(model.at("switching").at("rates").text(), "metropolis");
  EXPECT_EQ(model.at("switching").at("scale").number(), 3);
  EXPECT_EQ(model.at("switching").at("method").text(), "gillespie");
  EXPECT_EQ(model.at("refreshment").at("rate").number(), 2);
  EXPECT_EQ(model.at("refreshment").at("angle").number(), 0.5);
}

TEST(Flags, ABadOneExitsTwoWithItsCause) {
  const Sandbox box;
  const auto bias = [&](const std::string& flags) { return box.run("bias " + shipped("paper.toml") + flags); };
  EXPECT_TRUE(exits(bias("--trajectory 10"), 2, {"did you mean '--trajectories'"}));
  EXPECT_TRUE(exits(bias("--h 0,75"), 2, {"--h", "point"}));
  EXPECT_TRUE(exits(bias("--h -1"), 2, {"--h", "not positive"}));
  EXPECT_TRUE(exits(bias("--h 0.9 0.5"), 2, {"commas"}));
  EXPECT_TRUE(exits(bias("--time nan"), 2, {"--time", "finite"}));
  EXPECT_TRUE(exits(bias("--time 0.1 --h 0.5"), 2, {"no step"}));
  EXPECT_TRUE(exits(bias("--scheme SEB"), 2, {"palindrome"}));
  EXPECT_TRUE(exits(bias("--scheme EBE"), 2, {"no S"}));
  EXPECT_TRUE(exits(bias("--method avarage"), 2, {"--method", "time-average"}));
  EXPECT_TRUE(exits(bias("--method time-average --time 10 --burn-in 10"), 2, {"burn-in"}));
  EXPECT_TRUE(exits(bias("--observable x3"), 2, {"from 1 to 2"}));
  EXPECT_TRUE(exits(bias("--path neon9"), 2, {"--path"}));
  EXPECT_TRUE(exits(bias("--scheme langevin --h 1.5"), 2, {"1.42857"}));  // q₂₁ reaches w₁ = 0.7
  EXPECT_TRUE(exits(box.run("sample " + shipped("paper.toml") + "--h 0.5"), 2, {"--out"}));
  EXPECT_TRUE(exits(box.run("smaple"), 2, {"did you mean 'sample'"}));
  EXPECT_TRUE(exits(box.run(""), 2, {"command"}));
}

TEST(Flags, HelpHasExamples) {
  const Sandbox box;
  EXPECT_TRUE(mentions(box.run("--version").out, {"shmc 0."}));
  for (const std::string command : {"", "bias", "paper", "sample"}) {
    const Result result = box.run(command + " --help");
    EXPECT_TRUE(exits(result, 0));
    EXPECT_TRUE(mentions(result.out, {"Examples:\n  shmc " + command}));
  }
}

TEST(Flags, HelpKeepsEachEntryAndExampleOnOneLine) {
  EXPECT_TRUE(mentions(
      Sandbox().run("sample --help").out,
      {"\nUsage: shmc sample [OPTIONS] MODEL\n",
       "\n  --out DIR REQUIRED        Where to write the draws, the summary and the plots\n",
       "\n  shmc sample model.toml --h 0.3 --chains 8 --draws 1e5 --thin 10 --scheme BESEB --out results/draws\n"}));
}

}  // namespace
}  // namespace shmc::test
