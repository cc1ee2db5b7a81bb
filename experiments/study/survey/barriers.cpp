#include "experiments/study/survey/barriers.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "experiments/study/survey/dense.hpp"
#include "experiments/study/survey/warnings.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::study {
namespace {

/// The highest of evenly spaced points between two.
Spot summit(const Terrain& terrain, const Spot& from, const Vector& across) {
  constexpr int nodes = 64;
  Spot top = from;
  for (int n = 1; n < nodes; ++n) {
    Vector x = moved(from.x, static_cast<double>(n) / nodes, across);
    if (const double energy = terrain.energy(x); energy > top.energy) top = {std::move(x), energy};
  }
  return top;
}

bool is_walled_off(const Vector& x, const Terrain& terrain, const Spot& bulk) {
  constexpr double least_height = 3;
  return summit(terrain, bulk, moved(x, -1, bulk.x)).energy > std::max(bulk.energy, terrain.energy(x)) + least_height;
}

std::optional<Barrier> barrier_before(const Vector& bottom, const Terrain& terrain, const Spot& bulk,
                                      const Portrait& portrait, const Matrix& whitening) {
  constexpr double least_share = 1e-3;
  const Vector across = moved(bottom, -1, bulk.x);
  const Spot top = summit(terrain, bulk, across);
  const Vector standard = product(whitening, across);
  Barrier barrier{top.x, product(transposed(whitening), standard), std::exp(std::min(top.energy - bulk.energy, 200.0))};
  const auto reached = std::ranges::count_if(portrait.points, [&](const Vector& x) { return barrier.is_behind(x); });
  if (reached > 0 && static_cast<std::size_t>(reached) < portrait.points.size()) return std::nullopt;
  const double share = std::exp(terrain.measure(bottom, bulk.widths).log_mass() - bulk.log_mass());
  return share * std::max(1.0, dot(standard, standard)) >= least_share ? std::optional(barrier) : std::nullopt;
}

/// Counts how often a regime's successive points lie on opposite sides of its barrier.
struct Gate {
  std::size_t regime = 0;
  const Barrier* barrier = nullptr;
  std::optional<bool> side{};
  double passages = 0;

  void see(const Vector& x) {
    const bool behind = barrier->is_behind(x);
    if (side && *side != behind) ++passages;
    side = behind;
  }
};

/// Gives the number of looks, which are a relaxation time apart.
double count_passages(const Survey& survey, std::vector<Gate>& gates) {
  constexpr double nanoseconds = 3e8;
  constexpr double ample = 100;
  Random random({derive_seed(0, "passages")});
  Model model = survey.model;
  model.refreshment.rate = suited_refresh_rate(survey);
  const std::size_t first = gates.front().regime;
  model.start = {survey.frame.from_original(survey.atlas->portraits[first].draw(random), first), {}, first};

  const auto d = static_cast<double>(model.mixture.dimension());
  const double h = std::min(0.8 * survey.scales.narrowest, 0.7 * survey.scales.typical / std::pow(d, 0.25));
  const double steps_a_look = std::ceil(2 * survey.scales.widest / h);
  const double most_looks = nanoseconds / (200 + 60 * d + 3 * density_cost(model.mixture)) / steps_a_look;
  // Custom rates need not be reversible.
  const Scheme scheme(model.rates.custom ? "SBAOABS" : "SBAOABS+MH");
  Chain chain(model, {derive_seed(0, "passing chain")});
  const DivergenceTest has_diverged(model);
  double looks = 0;
  for (; looks + 1 < most_looks && std::ranges::min(gates, {}, &Gate::passages).passages < ample; ++looks) {
    chain.advance(scheme, h, static_cast<std::uint64_t>(steps_a_look));
    if (has_diverged(chain.state())) break;
    const Vector x = survey.frame.to_original(chain.state().position, chain.state().regime);
    for (Gate& gate : gates) {
      if (gate.regime == chain.state().regime) gate.see(x);
    }
  }
  return looks;
}

}  // namespace

bool Barrier::is_behind(const Vector& x) const { return dot(normal, moved(x, -1, top)) > 0; }

std::vector<Barrier> hidden_barriers(const Terrain& terrain, const Spot& bulk, const Portrait& portrait,
                                     double evaluations, Random& random) {
  constexpr std::size_t iterations = 100;
  constexpr std::size_t radii = 16;  // from 2 to 360 standard deviations
  const Matrix& factor = portrait.placement.factor;
  const Matrix covariance = gram(factor);
  const Matrix whitening = solve_lower(factor, identity(factor.rows()));
  const Terrain::Metric metric = [&](const Vector& slope) { return product(covariance, slope); };
  const auto starts = static_cast<std::size_t>(std::clamp(evaluations / (2 * iterations), 2.0 * radii, 40.0 * radii));
  std::vector<Barrier> barriers;
  Vector offset(factor.rows());
  for (std::size_t n = 0; n < starts; ++n) {
    Vector z(factor.rows());
    for (double& entry : z) entry = random.normal();
    offset = n % 2 == 0 ? product(factor, z) : moved(Vector(z.size()), -1, offset);  // in opposite pairs
    const double radius = 2 * std::pow(2, static_cast<double>(n / 2 % radii) / 2);
    Vector bottom = terrain.descend(moved(bulk.x, radius, offset), metric, iterations);
    const auto hides = [&](const Barrier& known) { return known.is_behind(bottom); };
    if (std::ranges::any_of(barriers, hides) || !is_walled_off(bottom, terrain, bulk)) continue;
    bottom = terrain.descend(std::move(bottom), metric, 5 * iterations);  // it may have stopped in a bent valley
    if (!is_walled_off(bottom, terrain, bulk)) continue;
    if (auto barrier = barrier_before(bottom, terrain, bulk, portrait, whitening)) barriers.push_back(*barrier);
  }
  return barriers;
}

double barrier_delay(const Survey& survey) {
  constexpr double fewest_passages = 10;
  std::vector<Gate> gates;
  double delay = 1;
  for (std::size_t i = 0; const Portrait& portrait : survey.atlas->portraits) {
    for (const Barrier& barrier : portrait.barriers) {
      if (portrait.matters && barrier.delay > high_delay) gates.push_back({i, &barrier});
      if (portrait.matters && barrier.delay <= high_delay) delay = std::max(delay, barrier.delay);
    }
    ++i;
  }
  if (gates.empty()) return delay;
  const double looks = count_passages(survey, gates);
  for (const Gate& gate : gates) {
    const double predicted = gate.barrier->delay;
    delay = std::max(delay, gate.passages < fewest_passages ? predicted : std::min(predicted, looks / gate.passages));
  }
  return delay;
}

std::string barriers_in_words(const NamedModel& named, const Atlas& atlas) {
  std::string words;
  double highest = high_delay;
  for (std::size_t i = 0; i < atlas.portraits.size(); ++i) {
    for (const Barrier& barrier : atlas.portraits[i].barriers) {
      if (!atlas.portraits[i].matters || barrier.delay <= highest) continue;
      highest = barrier.delay;
      Vector top = barrier.top;
      for (std::size_t k = 0; k < top.size(); ++k) {
        if (std::abs(top[k]) < 0.01 * atlas.portraits[i].deviation(k)) top[k] = 0;
      }
      words = fmt::format(" (the highest is in component {}, at x = {})", named.number(i), in_words(top));
    }
  }
  return "barriers within a component" + words;
}

}  // namespace shmc::study
