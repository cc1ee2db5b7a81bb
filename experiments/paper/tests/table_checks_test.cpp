// The verdicts on Table 1 and Figure 1 accept the right numbers and reject wrong ones. Nothing here samples.

#include "experiments/paper/table_checks.hpp"

#include <array>
#include <cmath>

#include "experiments/paper/models.hpp"
#include "experiments/paper/printed.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using paper::check_against_printed;
using paper::check_against_solver;
using paper::check_slopes;
using Study = study::BiasStudy;

// The biases of |x|² at T = 200, good to 1e-6, from a noise-free computation that shares no code with this project.
constexpr std::array<std::array<double, 6>, 2> biases{
    {{-0.230325, -0.187121, -0.148173, -0.117174, -0.102980, -0.092901},
     {0.596147, 0.508904, 0.431347, 0.369001, 0.339803, 0.318684}}};

// The standard errors of SEBES by default and with --full. Langevin has 1e6 trajectories in both.
constexpr double default_error = 4.5e-3;
constexpr double full_error = 4.5e-4;
constexpr double langevin_error = 5.2e-3;

Study right_table(double sebes_error) {
  Study study{.named = paper::example_model(), .settings = {}, .target = 133.0 / 24};
  for (std::size_t column = 0; column < 2; ++column) {
    const Scheme scheme(paper::printed_table.at(column).scheme);
    study.curves.push_back({scheme, scheme.name()});
    for (std::size_t r = 0; r < 6; ++r) {
      const double h = paper::printed_step_sizes.at(r);
      study.curves.back().rows.push_back({.h = h,
                                          .estimate = *study.target + biases.at(column).at(r),
                                          .error = column == 0 ? sebes_error : langevin_error,
                                          .steps = step_count(paper::printed_time, h)});
    }
  }
  return study;
}

/// One curve becomes a power law through its first row.
Study with_slope(Study study, std::size_t column, double slope) {
  for (study::BiasRow& row : study.curves[column].rows) {
    row.estimate = *study.target + biases.at(column)[0] * std::pow(row.h / paper::printed_step_sizes[0], slope);
  }
  return study;
}

TEST(TableOne, RejectsARowThatIsNotAsPrinted) {
  for (const double error : {default_error, full_error}) {
    const Study right = right_table(error);
    EXPECT_TRUE(passes(paper::check_against_printed(right, {})));
    for (std::size_t n = 0; n < 12; ++n) {
      Study wrong = right;
      study::BiasRow& row = wrong.curves[n / 6].rows[n % 6];
      *row.estimate += 12 * row.error;
      EXPECT_TRUE(fails(paper::check_against_printed(wrong, {}))) << n;
      row.estimate.reset();
      EXPECT_TRUE(fails(paper::check_against_printed(wrong, {}))) << n;
    }
  }
}

TEST(TableOne, RejectsARowThatIsNotTheSolvers) {
  Study study = right_table(default_error);
  study.curves.pop_back();
  study.curves[0].rows.resize(1);
  EXPECT_TRUE(passes(paper::check_against_solver(study, {})));
  for (const double wrong : {biases[0][1], -biases[0][0]}) {
    study.curves[0].rows[0].estimate = *study.target + wrong;
    EXPECT_TRUE(fails(paper::check_against_solver(study, {}))) << wrong;
  }
}

TEST(TableOne, TheSolverServesThePapersSizes) {
  EXPECT_TRUE(passes(paper::check_against_solver(right_table(full_error), {})));
}

TEST(FigureOne, RejectsWrongSlopes) {
  for (const double error : {default_error, full_error}) {
    const Study right = right_table(error);
    EXPECT_TRUE(passes(paper::check_slopes(right, {})));
    EXPECT_TRUE(fails(paper::check_slopes(with_slope(right, 0, 1), {})));
    EXPECT_TRUE(fails(paper::check_slopes(with_slope(right, 0, 4), {})));
    EXPECT_TRUE(fails(paper::check_slopes(with_slope(right, 1, 0), {})));
    EXPECT_TRUE(fails(paper::check_slopes(with_slope(right, 1, 3), {})));
    EXPECT_FALSE(paper::check_slopes(with_slope(right, 1, 2), {}).passed());
  }
  EXPECT_TRUE(ends_in(verify::Outcome::inconclusive, paper::check_slopes(right_table(0.1), {})));
}

}  // namespace
}  // namespace shmc::test
