#include "experiments/paper/parts.hpp"

#include <gtest/gtest.h>

namespace shmc::paper {
namespace {

TEST(Captions, GiveCountsAsAReaderWouldSayThem) {
  EXPECT_EQ(spoken(0), "0");
  EXPECT_EQ(spoken(600), "600");
  EXPECT_EQ(spoken(250'000), "250,000");
  EXPECT_EQ(spoken(1'000'001), "1,000,001");
  EXPECT_EQ(spoken(100'000'000), "100 million");
}

TEST(Parts, SpeakThroughTheHandlerAloneAndStopWhenItThrows) {
  io::OutputFolder nowhere("");
  Paper paper{.folder = nowhere, .executor = {.threads = 1}};
  paper.handler.progress = [](std::string_view, double fraction) {
    if (fraction > 0) throw std::range_error("cancelled");
  };
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  EXPECT_THROW(rates_study(paper), std::range_error);
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
}

}  // namespace
}  // namespace shmc::paper
