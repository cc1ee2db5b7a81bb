// Results replace the earlier ones whole or not at all, whatever stands in the way and whatever signals arrive.

#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <gtest/gtest.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <map>
#include <sstream>

#include "shmc/io/model_file.hpp"
#include "shmc/io/publish.hpp"
#include "shmc/io/sample_report.hpp"

namespace shmc::test {
namespace {

namespace fs = std::filesystem;

class Publishing : public ::testing::Test {
 protected:
  /// Each entry under the folder, with its contents if it is a file.
  [[nodiscard]] std::map<std::string, std::string> snapshot() const {
    std::map<std::string, std::string> entries;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(out)) {
      std::ostringstream text;
      if (entry.is_regular_file()) text << std::ifstream(entry.path()).rdbuf();
      entries[entry.path().lexically_relative(out)] = text.str();
    }
    return entries;
  }

  void put(const std::string& name) const {
    fs::create_directories((out / name).parent_path());
    std::ofstream(out / name) << "regime,x.1\nan earlier " << name;
  }

  void sample(bool plots) const {
    const study::SamplePlan plan =
        study::plan_sample(io::parse_model("m", "[[component]]\nweight = 1\nmean = 0\ncovariance = 1\n"),
                           {.h = 0.5, .chains = 2, .draws = 20});
    io::OutputFolder folder(out);
    io::DrawFiles files(folder, plan);
    files.publish(study::run_sample(plan, files), plots);
  }

  void draw() const {
    io::Figure figure;
    io::Series& series = figure.panels.emplace_back().series.emplace_back();
    series.x = series.y = {1, 2};
    io::OutputFolder folder(out);
    folder.draw("line", figure);
    folder.publish();
  }

  const io::ScratchFolder scratch{fs::temp_directory_path()};
  const fs::path out = scratch.path() + "/out";
};

TEST_F(Publishing, AFolderInPlaceOfAnyFileLeavesTheEarlierResults) {
  const std::vector<std::string> names{"chain_01.csv", "chain_02.csv", "draws.csv", "summary.json", "summary.csv",
                                       "regimes.csv",  "trace.gp",     "trace.png", "trace.pdf",    "density.pdf"};
  for (const std::string& obstacle : names) {
    for (const bool plots : {false, true}) {
      if (!plots && (obstacle.starts_with("trace") || obstacle.starts_with("density"))) continue;
      fs::remove_all(out);
      put("chain_03.csv");
      for (const std::string& name : names) put(name == obstacle ? name + "/notes" : name);
      const auto before = snapshot();
      try {
        sample(plots);
        ADD_FAILURE() << obstacle << " was replaced";
      } catch (const std::system_error& error) {
        EXPECT_EQ(error.code(), std::errc::is_a_directory);
        EXPECT_NE(std::string(error.what()).find(out / obstacle), std::string::npos) << error.what();
      }
      EXPECT_EQ(snapshot(), before) << obstacle;
    }
  }
}

TEST_F(Publishing, AFailureHalfWayIsUndone) {
  for (const char* name : {"a", "b", "c", "d", "outdated"}) put(name);
  const auto before = snapshot();
  for (const char* obstacle : {"0", "bb", "z"}) {
    {
      io::OutputFolder folder(out);
      for (const char* name : {"a", "b", obstacle, "c", "d", "new"}) folder.write(name, "new");
      folder.mark_outdated("outdated");
      fs::create_directory(out / obstacle);  // after the files were written, so that only the moves can meet it
      EXPECT_THROW(folder.publish(), std::system_error);
      fs::remove(out / obstacle);
    }
    EXPECT_EQ(snapshot(), before) << obstacle;
  }
}

TEST_F(Publishing, ASuccessRemovesOnlyWhatIsOutdated) {
  for (const char* name : {"chain_01.csv", "chain_03.csv", "trace.png", "density.png/notes", "mine.txt"}) put(name);
  sample(false);
  std::vector<std::string> names;
  for (const auto& entry : snapshot()) names.push_back(entry.first);
  EXPECT_EQ(names, (std::vector<std::string>{"chain_01.csv", "chain_02.csv", "density.png", "density.png/notes",
                                             "draws.csv", "mine.txt", "regimes.csv", "summary.csv", "summary.json"}));
  EXPECT_EQ(snapshot().at("chain_01.csv").find("earlier"), std::string::npos);
}

TEST_F(Publishing, ALaterRunClearsTheFoldersOfDeadRunsAlone) {
  const pid_t child = fork();
  if (child == 0) {
    io::OutputFolder doomed(out);
    doomed.write("half", "");
    _exit(0);  // without unwinding, as if it were killed
  }
  ASSERT_EQ(waitpid(child, nullptr, 0), child);
  ASSERT_EQ(snapshot().size(), 2U);
  put(".shmc-unfinished-Ab12Cd/half");  // as release 0.3.0 names them
  io::OutputFolder live(out);
  live.write("whole", "kept");
  EXPECT_EQ(snapshot().size(), 2U);

  put(".shmc-unfinished-another.host@Ab12Cd/half");
  put("mine/notes");
  fs::create_directory_symlink("mine", out / ".shmc-unfinished-link");
  const auto before = snapshot();
  io::OutputFolder(out).publish();
  EXPECT_EQ(snapshot(), before);
  live.publish();
  EXPECT_EQ(snapshot().at("whole"), "kept");
}

/// Sets a signal's action for a while, without SA_RESTART, as Python does.
class ScopedSignalAction {
 public:
  ScopedSignalAction(int signal, void (*handler)(int)) : signal_(signal) {
    struct sigaction action {};
    action.sa_handler = handler;
    sigaction(signal, &action, &before_);
  }
  ~ScopedSignalAction() { sigaction(signal_, &before_, nullptr); }

 private:
  int signal_;
  struct sigaction before_ {};
};

TEST_F(Publishing, FiguresAreDrawnWhileATimerInterrupts) {
  const ScopedSignalAction alarm(SIGALRM, [](int) {});
  const itimerval often{{0, 2000}, {0, 2000}};
  const itimerval never{};
  setitimer(ITIMER_REAL, &often, nullptr);
  EXPECT_NO_THROW(draw());
  setitimer(ITIMER_REAL, &never, nullptr);
  EXPECT_TRUE(snapshot().contains("line.pdf"));
}

TEST_F(Publishing, WithoutAnExitStatusASuccessIsStillToldFromAFailure) {
  const ScopedSignalAction ignored(SIGCHLD, SIG_IGN);
  draw();
  EXPECT_EQ(snapshot().size(), 3U);
  // The pictures are whole, and only the end of the script fails.
  std::ofstream(out / "line.gp", std::ios::app) << "\nunset output\nno such command\n";
  EXPECT_THROW(io::run_script(out, "line"), io::PlotError);
}

}  // namespace
}  // namespace shmc::test
