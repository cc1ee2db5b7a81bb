// The ledger's rows on the paper's open questions, and the checks that only they need.

#include "experiments/paper/beyond/questions.hpp"

#include <fmt/format.h>

#include <cmath>

#include "experiments/paper/claims.hpp"
#include "experiments/paper/models.hpp"
#include "experiments/paper/verdicts.hpp"
#include "shmc/ensemble/ensemble.hpp"
#include "shmc/verify/target.hpp"
#include "verify/numerics/distributions.hpp"

namespace shmc::paper {
namespace {

constexpr const char* ours = "Beyond the paper";

double standard_errors_allowed(const verify::Budget& budget) { return normal_critical(budget.false_alarm); }

/// `verdict` holds the estimate and the expected value.
verify::Verdict within(verify::Verdict verdict, double allowed, const verify::Budget& budget) {
  verdict.claim = ours;
  verdict.low = verdict.estimate - allowed;
  verdict.high = verdict.estimate + allowed;
  verdict.false_alarm = budget.false_alarm;
  verdict.seed = budget.seed;
  const bool agrees = std::abs(verdict.estimate - verdict.expected) <= allowed;
  return classified(verdict, agrees ? verify::VerdictKind::within_noise : verify::VerdictKind::beyond_noise);
}

Moments time_averages(const verify::spectral::Problem& problem, std::uint64_t warmup, std::uint64_t steps,
                      const verify::Budget& budget) {
  const EnsembleSettings settings{.h = problem.h,
                                  .steps = warmup,
                                  .averaged_steps = steps,
                                  .trajectories = budget.samples / 5,
                                  .seed = budget.stream().seed};
  return Ensemble(problem.model, problem.scheme, settings, {squared_norm()}).run(1).moments[0];
}

double target_of(const Model& model) { return verify::exact_target(model.mixture).value().squared_norm(); }

verify::Verdict smaller_bias(const Model& example) {
  const auto bias = [&](const char* word) {
    return verify::spectral::stationary_biases({example, Scheme(word), 0.57}, {{}}, {1e-5}).estimates[0];
  };
  const auto [theirs, their_error] = bias("SEBES");
  const auto [own, own_error] = bias("SBARABS");
  const bool smaller = std::abs(own) + own_error < std::abs(theirs) - their_error;
  verify::Verdict verdict{
      .name = "smaller-bias", .subject = "SBARABS", .claim = ours, .estimate = own, .expected = theirs};
  verdict.detail =
      fmt::format("the bias of |x|² at h = 0.57 is {:.5f} for SBARABS and {:.5f} for SEBES, {:.0f} times as much", own,
                  theirs, theirs / own);
  return classified(verdict, smaller ? verify::VerdictKind::condition_holds : verify::VerdictKind::beyond_tolerance);
}

verify::Verdict no_bias(const Model& example, const verify::Budget& budget) {
  const Moments found = time_averages({example, Scheme("SEBES+MH"), 0.9}, 1000, 5000, budget);
  return within({.name = "adjusted-bias",
                 .subject = "SEBES+MH",
                 .detail = "the bias of |x|² at h = 0.9",
                 .estimate = found.mean - target_of(example),
                 .expected = 0},
                standard_errors_allowed(budget) * found.standard_error(), budget);
}

verify::Verdict predicted_error(const verify::Budget& budget) {
  constexpr std::uint64_t steps = 4000;
  const verify::spectral::Problem problem{three_regime_model().model, Scheme("SEBES"), 0.9};
  const double time = steps * problem.h;
  const verify::spectral::Settings settings{1e-4, 1e-3};
  const double predicted = efficiency(problem, {}, settings).error_after(time, transient(problem, {}, settings).value);
  const Moments runs = time_averages(problem, 0, steps, budget);
  const auto count = static_cast<double>(runs.count);
  const double measured = std::hypot(runs.mean - target_of(problem.model), runs.standard_error() * std::sqrt(count));
  // The root mean square of n normal errors has a relative error of at most 1 / √(2n). The formula leaves out a
  // relative 1 / γT of the variance, times a constant that is taken to be at most 4.
  const double relative =
      standard_errors_allowed(budget) / std::sqrt(2 * count) + 2 / (decay_rate(problem, settings).value * time);
  return within({.name = "predicted-error",
                 .subject = "SEBES",
                 .detail = fmt::format("{} runs of {} steps at h = {:g}", runs.count, steps, problem.h),
                 .estimate = measured,
                 .expected = predicted},
                relative * predicted, budget);
}

}  // namespace

std::vector<verify::Verdict> check_open_questions(const Model& example, const verify::Budget& budget) {
  return {smaller_bias(example), no_bias(example, budget.share(2, "adjusted")),
          predicted_error(budget.share(2, "predicted"))};
}

const ClaimSection& open_questions() {
  static const ClaimSection section{
      "Beyond the paper: its open questions",
      {{"New integrators",
        "E splits into a drift A and a refreshment R, whose limit is O. With R in the middle, SBARABS has far less "
        "bias than SEBES.",
        {{"refresh_for", "lib/substep/refreshment.cpp"}, {"Scheme", "lib/model/word.cpp"}},
        {"smaller-bias", "letter-a", "letter-r", "letter-o", "further-words"},
        {{"smaller-bias", "On the example, {detail}."}},
        "search.md"},
       {"No bias",
        "A Metropolis test on the work of a step removes the bias of any palindrome.",
        {{"MetropolisTest", "lib/scheme/adjustment.cpp"}},
        {"adjusted-bias", "adjustment"},
        {{"adjusted-bias", "For SEBES+MH on the example, {detail} is {value}."}}},
       {"A finite run",
        "The Poisson equation predicts the root-mean-square error of a run of given length. That is an expansion, and "
        "no bound.",
        {{"efficiency", "verify/spectral/analysis.cpp"}},
        {"predicted-error"},
        {{"predicted-error",
          "On three-on-a-line.toml, {detail} err by {value}, against a prediction of {expected}."}}}},
      true};
  return section;
}

}  // namespace shmc::paper
