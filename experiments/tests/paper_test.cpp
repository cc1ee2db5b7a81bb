#include <gmock/gmock.h>

#include "experiments/tests/support/program.hpp"

namespace shmc::test {
namespace {

using ::testing::HasSubstr;
using ::testing::IsSupersetOf;

TEST(Paper, WritesTableOneAndFigureOneFromAnyFolder) {
  const Sandbox box;
  const Result result = box.run("paper --only table1 --trajectories 500");
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(box.list("results/paper"),
              IsSupersetOf({"figure1.pdf", "figure1.png", "table1.csv", "table1.json", "table1.md", "table1.tex"}));
  EXPECT_THAT(result.out, HasSubstr("inferred"));
  for (const std::string name : {"table1.md", "table1.tex", "table1.json", "figure1.gp"}) {
    EXPECT_THAT(box.read("results/paper/" + name), HasSubstr("inferred")) << name;
  }
  EXPECT_THAT(box.read("results/paper/table1.md"), HasSubstr("0.23046"));  // the paper's first entry
}

}  // namespace
}  // namespace shmc::test
