#include "experiments/paper/remarks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/paper/parts.hpp"
#include "experiments/paper/printed.hpp"
#include "experiments/paper/verdicts.hpp"
#include "shmc/verify/target.hpp"
#include "shmc/verify/theorems.hpp"
#include "verify/numerics/distributions.hpp"
#include "verify/numerics/power_series.hpp"

namespace shmc::paper {
namespace {

namespace spectral = verify::spectral;
using verify::Verdict;

/// `heading` holds the name, the subject and the claim.
Verdict remark(Verdict heading, bool confirmed, std::string detail, double estimate, double expected) {
  heading.detail = std::move(detail);
  heading.estimate = estimate;
  heading.expected = expected;
  return confirmed_if(confirmed, std::move(heading));
}

double bias_at_printed_time(const spectral::Problem& problem, double tolerance) {
  return means_after(problem, step_count(printed_time, problem.h), {{}}, {tolerance}).estimates[0].value -
         verify::exact_target(problem.model.mixture)->squared_norm();
}

Verdict misprint(const verify::Expansion& twelfth, const verify::Expansion& half) {
  const Verdict& right = twelfth.coefficient;
  const Verdict& wrong = half.coefficient;
  return remark(
      {"misprinted-commutator", "SEBES", "Section 5.2"}, right.passed() && wrong.failed(),
      fmt::format("bias/h² tends to {:.5f}. Theorem 4.4's 1/12 gives {:.5f}, and the 1/2 of Section 5.2 gives {:.3f}",
                  right.expected, right.estimate, wrong.estimate),
      wrong.estimate, right.expected);
}

Verdict remainder(const verify::Expansion& expansion) {
  const Verdict& order = expansion.remainder;
  return remark({"fourth-order-remainder", "SEBES", "Theorem 4.4"}, order.low > 3 && order.low <= 4 && order.high >= 4,
                fmt::format("with Ψ at its limit as h → 0, the remainder has order {:.2f} ({:.1f} to {:.1f} within the "
                            "solver's error), so one Richardson step gives fourth order",
                            order.estimate, order.low, order.high),
                order.estimate, 4);
}

Verdict start_dependence(const Model& example) {
  const PrintedColumn& printed = printed_table[0];
  Vector scores;
  double stationary_fit = 0;
  double transient_fit = 0;
  for (std::size_t n = 0; n < printed_step_sizes.size(); ++n) {
    const spectral::Problem problem{example, Scheme("SEBES"), printed_step_sizes.at(n)};
    const auto score = [&](double bias) {
      return (std::abs(bias) - printed.weak_error.at(n)) / printed.standard_error(n);
    };
    scores.push_back(score(stationary_biases(problem, {{}}, {1e-4}).estimates[0].value));
    stationary_fit += scores.back() * scores.back();
    transient_fit += std::pow(score(bias_at_printed_time(problem, 1e-4)), 2);
  }
  const auto rows = static_cast<double>(scores.size());
  const auto chance_of_worse = [&](double fit) { return chi_square_tail(rows, fit); };
  return remark(
      {"start-not-forgotten", "SEBES", "Table 1"},
      chance_of_worse(stationary_fit) < 1e-6 && chance_of_worse(transient_fit) > 0.05,
      fmt::format("the printed errors lie {:.1f} to {:.1f} standard errors from the stationary bias (χ² = {:.0f} "
                  "on {} rows), and fit the law at T = 200 from the inferred start (χ² = {:.1f})",
                  std::ranges::min(scores), std::ranges::max(scores), stationary_fit, rows, transient_fit),
      stationary_fit, rows);
}

Verdict langevin_slope(const Model& example) {
  const auto bias = [&](double h) {
    return spectral::stationary_biases({example, Scheme("langevin"), h}, {{}}, {1e-3 * h}).estimates[0].value;
  };
  const auto slope = [&](double large, double small) { return log_log_slope(large, bias(large), small, bias(small)); };
  const double printed = slope(printed_step_sizes.front(), printed_step_sizes.back());
  const double asymptotic = slope(0.1, 0.05);
  return remark({"langevin-slope", "langevin", "Table 1"}, printed > 1.1 && std::abs(asymptotic - 1) < 0.1,
                fmt::format("the slope of the stationary bias is {:.2f} across the printed step sizes, and {:.2f} from "
                            "h = 0.1 to 0.05: order 1 shows only at smaller h",
                            printed, asymptotic),
                printed, 1);
}

}  // namespace

std::vector<Verdict> spectral_remarks(const Paper& paper) {
  const Model& example = paper.example.model;
  verify::Expansion twelfth;
  verify::Expansion half;
  Verdict transient;
  Verdict slope;
  // The remainder stands clearest of the solver's error at large steps.
  const verify::TheoremSubject subject{example, Scheme("SEBES"), 1.5 * verify::TheoremSubject::resolved_step(example),
                                       2};
  run_tasks(paper, "findings",
            {[&] { transient = start_dependence(example); }, [&] { twelfth = check_expansion(subject, 2e-5); },
             [&] { slope = langevin_slope(example); }, [&] { half = check_expansion(subject, 1e-3, 0.5); }});
  return {misprint(twelfth, half), remainder(twelfth), transient, slope};
}

}  // namespace shmc::paper
