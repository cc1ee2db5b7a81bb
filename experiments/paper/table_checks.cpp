#include "experiments/paper/table_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "experiments/paper/printed.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/stats/comparisons.hpp"
#include "verify/stats/distributions.hpp"

namespace shmc::app {
namespace {

using verify::Budget;
using verify::Outcome;
using verify::Verdict;

struct Pair {
  double measured;
  double expected;
  double error = 0;  // one standard error of the expected value
  double slack = 0;  // a bound on its error
};

Verdict compare_rows(const verify::Heading& heading, const Study& table, const Budget& budget,
                     const std::function<Pair(double bias, std::size_t column, std::size_t row)>& pair_of) {
  verify::Comparisons comparisons;
  double furthest = 0;
  for (std::size_t column = 0; column < table.curves.size(); ++column) {
    for (std::size_t r = 0; r < table.curves[column].rows.size(); ++r) {
      const Row& row = table.curves[column].rows[r];
      const Pair pair = pair_of(table.bias(row).value_or(verify::absent), column, r);
      const double error = std::hypot(row.error, pair.error);
      comparisons.normal(fmt::format("{} at h = {}", printed_table.at(column).title, row.h), pair.measured,
                         pair.expected, error, pair.slack);
      furthest = std::max(furthest, std::abs(pair.measured - pair.expected) / error);
    }
  }
  Verdict verdict = comparisons.verdict(heading, budget);
  if (table.diverged()) {
    verdict.detail = "trajectories diverged";
  } else {
    verdict.detail = fmt::format("every row is within {:.1f} standard errors of {}; the furthest is {}", furthest,
                                 heading.subject, verdict.detail);
  }
  return verdict;
}

}  // namespace

Verdict check_against_printed(const Study& table, const Budget& budget) {
  const auto pair_of = [](double bias, std::size_t column, std::size_t r) {
    const PrintedColumn& printed = printed_table.at(column);
    return Pair{std::abs(bias), printed.weak_error.at(r),
                printed.monte_carlo_error.at(r) / verify::normal_critical(0.05)};
  };
  return compare_rows({"table-against-printed", "the printed value", "Table 1"}, table, budget, pair_of);
}

Verdict check_against_solver(const Study& table, const Budget& budget) {
  const auto pair_of = [&](double bias, std::size_t column, std::size_t r) {
    const Row& row = table.curves[column].rows[r];
    const verify::spectral::Problem problem{table.file.model, table.curves[column].scheme, row.h};
    const auto [mean, error] =
        means_after(problem, row.steps.value(), {{}}, {std::max(row.error / 10, 1e-5)}).estimates[0];
    return Pair{bias, mean - table.target.value(), 0, verify::solver_safety * error};
  };
  return compare_rows({"table-against-solver", "the spectral value", "Table 1"}, table, budget, pair_of);
}

// A slope is judged by the whole order nearest to it, since over so short a range the next term still bends the line.
Verdict check_slopes(const Study& table, const Budget& budget) {
  const verify::Heading heading{"figure-slopes", "SEBES and Langevin", "Figure 1"};
  std::vector<verify::OrderFit> fits;
  for (const Curve& curve : table.curves) {
    std::vector<verify::BiasPoint> points;
    for (const Row& row : curve.rows) points.push_back({row.h, table.bias(row).value_or(verify::absent), row.error});
    const auto fit = table.diverged() ? std::nullopt : verify::fit_order(points, budget.false_alarm / 2);
    if (!fit) return heading.verdict(Outcome::inconclusive, "the errors are too near the noise for a slope");
    fits.push_back(*fit);
  }
  const verify::OrderFit& sebes = fits.at(0);
  const verify::OrderFit& langevin = fits.at(1);
  const bool wrong = sebes.high < 1.5 || sebes.low > 2.5 || langevin.low > sebes.high || langevin.high < 0.5;
  const bool shown = sebes.low > 1 && sebes.high < 3 && langevin.low > 0 && langevin.high < std::min(2.0, sebes.order);
  Verdict verdict = heading.verdict(wrong   ? Outcome::fail
                                    : shown ? Outcome::pass
                                            : Outcome::inconclusive,
                                    fmt::format("Langevin's slope is {:.2f} ({:.2f} to {:.2f}); that of SEBES",
                                                langevin.order, langevin.low, langevin.high));
  verdict.estimate = sebes.order;
  verdict.expected = 2;
  verdict.low = sebes.low;
  verdict.high = sebes.high;
  verdict.false_alarm = budget.false_alarm;
  return verdict;
}

}  // namespace shmc::app
