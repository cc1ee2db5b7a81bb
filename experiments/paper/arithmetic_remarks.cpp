#include "experiments/paper/remarks.hpp"

#include <fmt/format.h>

#include <cmath>

#include "experiments/paper/verdicts.hpp"
#include "shmc/scheme/chain.hpp"
#include "shmc/substep/flight.hpp"
#include "shmc/verify/theorems.hpp"

namespace shmc::paper {
namespace {

using verify::Verdict;

Verdict remark(std::string name, bool confirmed, std::string detail) {
  return confirmed_if(confirmed, {.name = std::move(name), .detail = std::move(detail)});
}

// The second term of (4.2) over the first is sin²φ / (4 (1 - cos φ)) = (1 + cos φ) / 4.
Verdict rate_condition(const Model& example, const verify::Hypotheses& constants) {
  return remark(
      "rate-condition", example.refreshment.rate < constants.least_rate,
      fmt::format("with L = {:.3f} and κ < {:.3f} it needs λ > {:.1f}, and Section 6 has λ = {:g}. Its second "
                  "term never binds: it is (1 + cos φ)/4 of the first, here {:.2f}",
                  constants.lipschitz, constants.kappa_limit, constants.least_rate, example.refreshment.rate,
                  (1 + std::cos(example.refreshment.angle)) / 4));
}

Verdict gradients_per_step(const Model& example, std::uint64_t seed) {
  constexpr std::uint64_t steps = 1000;
  const auto count = [&](const char* word) {
    Chain chain(example, {seed});
    chain.advance(Scheme(word), 0.5, steps);
    return chain.gradient_evaluations();
  };
  return remark("gradients-a-step", count("SEBES") == steps && count("ESBSE") == steps,
                fmt::format("{} steps took {} gradients with SEBES and {} with ESBSE, against {} with BESEB", steps,
                            count("SEBES"), count("ESBSE"), count("BESEB")));
}

Verdict singular_cholesky(std::uint64_t seed) {
  constexpr int trials = 10000;
  Random random({seed});
  int negative = 0;
  int finite = 0;
  for (int n = 0; n < trials; ++n) {
    const double angle = random.uniform() * std::numbers::pi / 2;
    const double time = random.uniform();
    const double a = 1 - time;
    const double sigma_vv = (1 - std::pow(std::cos(angle), 2)) / std::pow(std::sin(angle), 2);
    negative += a * a - a * a / sigma_vv < 0 ? 1 : 0;
    State state{{0}, {1}};
    flight_cholesky(state, 1, angle, Vector{time}, random);
    finite += std::isfinite(state.position[0]) ? 1 : 0;
  }
  return remark("singular-cholesky", negative > 0 && finite == trials,
                fmt::format("with one refreshment σ_xx - σ_xv²/σ_vv is exactly 0. As printed it rounded below 0 for "
                            "{:.0f}% of {} random angles; the library's form stayed finite for {}",
                            100.0 * negative / trials, trials, finite));
}

Verdict impossible_regime() {
  const Vector row{0, 0.4, 0.6};
  const double u = 0;
  std::size_t printed = 0;
  for (double cumulative = row[0]; cumulative < u;) cumulative += row[++printed];
  return remark(
      "impossible-regime", row[printed] == 0 && row[pick(row, u)] > 0,
      fmt::format("from the probabilities (0, 0.4, 0.6) the printed \"≥ u\" picks regime {}, and the library's "
                  "\"> u\" picks regime {}",
                  printed + 1, pick(row, u) + 1));
}

Verdict symmetric_example(const Mixture& mixture) {
  const auto determinant = [&](std::size_t regime) {
    const Matrix& c = mixture.gaussian(regime)->covariance();
    return c(0, 0) * c(1, 1) - c(0, 1) * c(1, 0);
  };
  return remark("symmetric-example", mixture.regimes() == 2 && std::abs(determinant(0) / determinant(1) - 1) < 1e-12,
                fmt::format("it has {} regimes, so a jump has no destination to choose, and its covariances have "
                            "determinants {:.2f} and {:.2f}, so normalising the densities keeps the target",
                            mixture.regimes(), determinant(0), determinant(1)));
}

Verdict mean_square_limit(const Model& example, const verify::Hypotheses& constants) {
  const double limit = verify::spectral::stability_limit(example, Scheme("SEBES"));
  const double verlet = 2 / std::sqrt(constants.lipschitz);
  return remark(
      "mean-square-limit", limit < verlet,
      fmt::format("held in the stiffer regime, the second moments of SEBES grow without bound from h = {:.3f}, "
                  "short of 2/√L = {:.3f}",
                  limit, verlet));
}

}  // namespace

std::vector<Verdict> arithmetic_remarks(const Model& example, std::uint64_t seed) {
  const verify::Hypotheses constants = verify::find_hypotheses(example).value();
  return {rate_condition(example, constants),
          gradients_per_step(example, seed),
          singular_cholesky(seed),
          impossible_regime(),
          symmetric_example(example.mixture),
          mean_square_limit(example, constants)};
}

}  // namespace shmc::paper
