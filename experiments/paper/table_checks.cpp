#include "experiments/paper/table_checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/paper/printed.hpp"
#include "experiments/paper/verdicts.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/numerics/distributions.hpp"

namespace shmc::paper {
namespace {

using study::BiasCurve;
using study::BiasRow;
using study::BiasStudy;
using verify::Budget;
using verify::Verdict;
using verify::VerdictKind;

/// A row's bias beside what it should be.
struct RowComparison {
  double measured;
  double expected;
  double error = 0;  // one standard error of their difference
  double slack = 0;  // a bound on the numerical error of the expected value
  std::string label{};

  [[nodiscard]] double errors_apart() const { return std::abs(measured - expected) / error; }
  /// The same beyond the slack, and infinite for a row with no estimate.
  [[nodiscard]] double excess() const {
    const double z = errors_apart() - slack / error;
    return std::isnan(z) ? HUGE_VAL : z;
  }
};

using RowComparer = std::function<RowComparison(const BiasRow&, std::size_t column, std::size_t row)>;

/// Each row is a two-sided normal test at an equal share of the false-alarm rate. The figures are the worst row's.
Verdict compare_rows(std::string name, const std::string& source, const BiasStudy& table, const Budget& budget,
                     const RowComparer& pair_of) {
  Verdict verdict{.name = std::move(name), .subject = source, .claim = "Table 1"};
  if (table.diverged()) {
    verdict.detail = "trajectories diverged";
    return classified(verdict, VerdictKind::diverged);
  }
  std::vector<RowComparison> pairs;
  for (std::size_t column = 0; column < table.curves.size(); ++column) {
    for (std::size_t r = 0; r < table.curves[column].rows.size(); ++r) {
      const BiasRow& row = table.curves[column].rows[r];
      pairs.emplace_back(pair_of(row, column, r)).label =
          fmt::format("{} at h = {}", printed_table.at(column).title, row.h);
    }
  }
  const auto comparisons = static_cast<double>(pairs.size());
  const double limit = normal_critical(budget.false_alarm / comparisons);
  const RowComparison worst = std::ranges::max(pairs, {}, &RowComparison::excess);
  const double furthest = std::ranges::max(pairs, {}, &RowComparison::errors_apart).errors_apart();
  verdict.finding.figures["max_z_score"] = furthest;
  verdict.detail = fmt::format("every row is within {:.1f} standard errors of {}; the furthest is {}", furthest, source,
                               worst.label);
  verdict.estimate = worst.measured;
  verdict.expected = worst.expected;
  verdict.low = worst.measured - limit * worst.error;
  verdict.high = worst.measured + limit * worst.error;
  verdict.detectable = worst.slack + (limit + normal_quantile(0.99)) * worst.error;
  verdict.p_value = std::min(1.0, 2 * comparisons * normal_tail(worst.excess()));
  verdict.false_alarm = budget.false_alarm;
  verdict.seed = budget.seed;
  return classified(verdict, worst.excess() > limit ? VerdictKind::beyond_noise : VerdictKind::within_noise);
}

}  // namespace

Verdict check_against_printed(const BiasStudy& table, const Budget& budget) {
  const auto pair_of = [&](const BiasRow& row, std::size_t column, std::size_t r) {
    const PrintedColumn& printed = printed_table.at(column);
    return RowComparison{std::abs(table.bias(row).value()), printed.weak_error.at(r),
                         std::hypot(row.error, printed.standard_error(r))};
  };
  return compare_rows("table-against-printed", "the printed value", table, budget, pair_of);
}

Verdict check_against_solver(const BiasStudy& table, const Budget& budget) {
  const auto pair_of = [&](const BiasRow& row, std::size_t column, std::size_t) {
    const verify::spectral::Problem problem{table.named.model, table.curves[column].scheme, row.h};
    const auto [mean, error] =
        means_after(problem, row.steps.value(), {{}}, {std::max(row.error / 10, 1e-5)}).estimates[0];
    return RowComparison{table.bias(row).value(), mean - table.target.value(), row.error,
                         verify::solver_safety * error};
  };
  return compare_rows("table-against-solver", "the spectral value", table, budget, pair_of);
}

// A slope is judged by the whole order nearest to it, since over so short a range the next term still bends the line.
Verdict check_slopes(const BiasStudy& table, const Budget& budget) {
  Verdict verdict{"figure-slopes", "SEBES and Langevin", "Figure 1"};
  verdict.detail = "the errors are too near the noise for a slope";
  std::vector<verify::OrderFit> fits;
  for (const BiasCurve& curve : table.curves) {
    std::vector<verify::BiasPoint> points;
    for (const BiasRow& row : curve.rows)
      points.push_back({row.h, table.bias(row).value_or(verify::absent), row.error});
    const auto fit = table.diverged() ? std::nullopt : verify::fit_order(points, budget.false_alarm / 2);
    if (!fit) return classified(verdict, VerdictKind::unresolved);
    fits.push_back(*fit);
  }
  const verify::OrderFit& sebes = fits.at(0);
  const verify::OrderFit& langevin = fits.at(1);
  const bool wrong = sebes.high < 1.5 || sebes.low > 2.5 || langevin.low > sebes.high || langevin.high < 0.5;
  const bool shown = sebes.low > 1 && sebes.high < 3 && langevin.low > 0 && langevin.high < std::min(2.0, sebes.order);
  verdict.detail = fmt::format("Langevin's slope is {:.2f} ({:.2f} to {:.2f}); that of SEBES", langevin.order,
                               langevin.low, langevin.high);
  verdict.estimate = sebes.order;
  verdict.expected = 2;
  verdict.low = sebes.low;
  verdict.high = sebes.high;
  verdict.false_alarm = budget.false_alarm;
  if (wrong) return classified(verdict, VerdictKind::beyond_noise);
  return classified(verdict, shown ? VerdictKind::within_noise : VerdictKind::unresolved);
}

}  // namespace shmc::paper
