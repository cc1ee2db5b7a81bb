#include "shmc/io/figure.hpp"

#include <cmath>

#include "experiments/io/tests/support/files.hpp"
#include "experiments/io/tests/support/mentions.hpp"
#include "shmc/io/folder.hpp"
#include "shmc/io/verify_report.hpp"

namespace shmc::test {
namespace {

using Names = std::vector<std::string>;

/// The script, once gnuplot has run it.
std::string drawn(const io::Figure& figure) {
  const TemporaryFolder box;
  io::OutputFolder folder(box.path("d"));
  folder.draw("f", figure);
  folder.publish();
  return box.read("d/f.gp");
}

TEST(Figure, KeepsLabelsAndPathsAsText) {
  const TemporaryFolder box;
  const std::string awkward = "it's \"a\" `touch ran` $HOME @b; \\";
  const std::string label = awkward + "\nsystem 'touch ran'";
  const io::Series series{label, {1, 2, 3}, {1, -1, std::nan("")}, {5, 1, 1}};
  io::OutputFolder folder(box.path(awkward));
  folder.draw("f", {{{label, {label, true}, {label, true}, {series}}, {.title = "empty"}}, 2, label});
  folder.publish();
  Names written = box.list(awkward);
  std::erase_if(written, [](const std::string& name) { return name.starts_with('.'); });
  EXPECT_EQ(written, (Names{"f.gp", "f.pdf", "f.png"}));
  EXPECT_TRUE(mentions(box.read(awkward + "/f.gp"), {"`touch ran` $HOME @b"}));
}

TEST(Figure, AReferenceLineCrossesThePanelAndWidensItsAxis) {
  const io::Panel panel{.x = {.low = 0, .high = 4, .lines = {{"chosen", 3}}},
                        .y = {.low = 0, .lines = {{"tolerance", 25}}},
                        .series = {{"bias", {1, 2}, {1, 2}}}};
  EXPECT_TRUE(mentions(drawn({{panel}}),
                       {"title 'tolerance'", "0 25 0 0\n4 25", "title 'chosen'", "3 0 0 0\n3 26", "set clip two"}));
}

TEST(Figure, HasNoDataInsideItsMultiplot) {
  const std::string script = drawn({{{.series = {{"", {1, 2}, {3, 4}}}}, {.series = {{"", {5, 6}, {7, 8}}}}}});
  const std::size_t multiplot = script.find("set multiplot");
  EXPECT_TRUE(mentions(script.substr(0, multiplot), {"$panel1_1 << e\n1 3 ", "$panel2_1 << e\n5 7 "}));
  EXPECT_TRUE(mentions(script.substr(multiplot), {"plot $panel1_1 ", "plot $panel2_1 "}));
}

TEST(Figure, LeavesNoPlaceEmpty) {
  EXPECT_TRUE(mentions(drawn({std::vector<io::Panel>(3), 2}), {"set size 1.0000,0.5000\nset origin 0.0000,0.0000"}));
}

TEST(Figure, PointsFarFromZeroMoveWithTheOrigin) {
  const io::Panel panel{.x = {"t"}, .series = {{"", {1e15 - 0.25, 1e15 + 0.25}, {1, 2}}}};
  EXPECT_TRUE(mentions(drawn({{panel}}), {"'t − 1000000000000000'", "\n-0.25 1 ", "\n0.25 2 "}));
}

TEST(Figure, NamesTheComparisonsNearestToFailing) {
  const verify::Verdict verdict{
      .plot = {.series = {{"", {{1, 0.5}, {2, -9}, {3, 2}}}, {"limit", {{0, 6}, {4, 6}}, true}},
               .names = {"quiet", "worst, by 5%", "next"}}};
  EXPECT_EQ(io::panel_of(verdict).names, verdict.plot.names);
  const io::Panel panel = io::panel_of(verdict, 2);
  EXPECT_EQ(panel.names, (Names{"worst, by 5%", "next"}));
  EXPECT_EQ(panel.series.at(0).y, (std::vector{-9.0, 2.0}));
  EXPECT_EQ(panel.y.lines.at(0).at, 6);
  EXPECT_TRUE(mentions(drawn({{panel}}), {"('worst, by 5%%' 1 0, 'next' 2 0)", "the 2 of 3"}));
}

}  // namespace
}  // namespace shmc::test
