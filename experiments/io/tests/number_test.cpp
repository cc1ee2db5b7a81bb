#include "experiments/io/number.hpp"

#include <clocale>
#include <cmath>
#include <cstdlib>
#include <limits>

#include <gtest/gtest.h>
#include "experiments/io/tests/support/files.hpp"
#include "shmc/io/words.hpp"

namespace shmc::test {
namespace {

constexpr double untouched = 7;

void expect_reading(std::string_view text, double value, std::ptrdiff_t length, std::errc error = {}) {
  double number = untouched;
  const std::from_chars_result result = io::read_number(text, number);
  EXPECT_EQ(number, value) << text;
  EXPECT_EQ(result.ptr - text.data(), length) << text;
  EXPECT_EQ(result.ec, error) << text;
}

TEST(Number, IsReadAsTheStandardSaysOfFromChars) {
  expect_reading("-1.5e2*x", -150, 6);
  expect_reading(".5", 0.5, 2);
  expect_reading("2e+", 2, 1);
  expect_reading("0x10", 0, 1);
  expect_reading("1,5", 1, 1);
  expect_reading(std::string_view("125").substr(0, 2), 12, 2);
  expect_reading("-inf", -HUGE_VAL, 4);
  expect_reading("5e-324", std::numeric_limits<double>::denorm_min(), 6);
  for (const char* text : {"", " 1", "+1", "-", ".", "e5"}) {
    expect_reading(text, untouched, 0, std::errc::invalid_argument);
  }
  for (const char* text : {"-1e999", "1e-999"}) expect_reading(text, untouched, 6, std::errc::result_out_of_range);
}

TEST(Number, KeepsItsPointUnderALocaleWithAComma) {
  const TemporaryFolder box;
  box.write("characters", "<escape_char> /\nCHARMAP\n<U0000>..<U007F> /x00\nEND CHARMAP\n");
  box.write("source", "LC_NUMERIC\ndecimal_point \",\"\nthousands_sep \"\"\ngrouping -1\nEND LC_NUMERIC\n");
  // The status says nothing, since localedef warns of each category that the source leaves out.
  const std::string command = "cd '" + box.path("") + "' && localedef -c -f ./characters -i ./source ./comma 2>log";
  ASSERT_NE(std::system(command.c_str()), -1);
  setenv("LOCPATH", box.path("").c_str(), 1);
  const bool has_locale = std::setlocale(LC_NUMERIC, "comma") != nullptr;
  unsetenv("LOCPATH");
  if (!has_locale) GTEST_SKIP() << "localedef made no locale";

  EXPECT_EQ(io::parse_real("0.25"), 0.25);
  EXPECT_EQ(std::strtod("0,25", nullptr), 0.25) << "the caller keeps its locale";
  std::setlocale(LC_NUMERIC, "C");
}

}  // namespace
}  // namespace shmc::test
