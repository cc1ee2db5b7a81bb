#include "experiments/study/survey/barriers.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/study/survey/warnings.hpp"
#include "shmc/scheme/chain.hpp"
#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

/// Descends from points about a component's bulk, and judges the wells that they end in.
class WellSearch {
 public:
  WellSearch(const EnergyProbe& probe, const LocalRegion& bulk, const ComponentSummary& component)
      : probe_(probe),
        bulk_(bulk),
        points_(component.points),
        whitening_(solve_lower(component.placement.factor, identity(bulk.x.size()))),
        metric_([covariance = gram(component.placement.factor)](const Vector& slope) {
          return product(covariance, slope);
        }) {}

  /// The bottom of the well that x lies in, unless that is the bulk's.
  [[nodiscard]] std::optional<Vector> other_well(Vector x) const {
    for (const std::size_t iterations : {100U, 500U}) {  // the first may stop in a bent valley
      x = probe_.descend(std::move(x), metric_, iterations);
      if (!is_separated(x)) return std::nullopt;
    }
    return x;
  }

  /// Empty if the component's sample points crossed it, or if the well would move no mass or variance by a hundredth.
  [[nodiscard]] std::optional<Barrier> barrier_before(const Vector& bottom) {
    const LocalRegion top = highest_point(bottom);
    const Vector standard = product(whitening_, moved(bottom, -1, bulk_.x));
    Barrier barrier{top.x, product(transposed(whitening_), standard),
                    std::exp(std::min(top.energy - bulk_.energy, 200.0))};
    const auto reached = std::ranges::count_if(points_, [&](const Vector& x) { return barrier.is_behind(x); });
    if (reached > 0 && reached < std::ssize(points_)) return std::nullopt;
    const double share = std::exp(probe_.measure(bottom, bulk_.widths).log_mass() - bulk_.log_mass()) * bulk_share();
    return share * std::max(1.0, dot(standard, standard)) >= 0.01 ? std::optional(barrier) : std::nullopt;
  }

 private:
  /// The highest of evenly spaced points on the way from the bulk.
  [[nodiscard]] LocalRegion highest_point(const Vector& end) const {
    constexpr int nodes = 64;
    const Vector across = moved(end, -1, bulk_.x);
    LocalRegion top = bulk_;
    for (int n = 1; n < nodes; ++n) {
      Vector x = moved(bulk_.x, static_cast<double>(n) / nodes, across);
      if (const double energy = probe_.energy(x); energy > top.energy) top = {std::move(x), energy};
    }
    return top;
  }

  [[nodiscard]] bool is_separated(const Vector& x) const {
    constexpr double min_height = 3;
    bool is_near = true;
    for (std::size_t k = 0; k < x.size(); ++k) is_near = is_near && std::abs(x[k] - bulk_.x[k]) < bulk_.widths[k] / 10;
    return !is_near && highest_point(x).energy > std::max(bulk_.energy, probe_.energy(x)) + min_height;
  }

  /// The share of the component's sample points that lie in the bulk's own well.
  double bulk_share() {
    constexpr std::size_t tried = 32;
    if (!bulk_share_) {
      double count = 1;
      for (std::size_t n = 1; n < tried; ++n) count += other_well(points_[n * points_.size() / tried]) ? 0 : 1;
      bulk_share_ = count / tried;
    }
    return *bulk_share_;
  }

  const EnergyProbe& probe_;
  const LocalRegion& bulk_;
  const std::vector<Vector>& points_;
  Matrix whitening_;
  EnergyProbe::Metric metric_;
  std::optional<double> bulk_share_;
};

/// Counts how often a regime's successive points lie on opposite sides of its barrier.
struct CrossingCounter {
  std::size_t regime = 0;
  const Barrier* barrier = nullptr;
  std::optional<bool> side{};
  double crossings = 0;

  void observe(const Vector& x) {
    const bool behind = barrier->is_behind(x);
    if (side && *side != behind) ++crossings;
    side = behind;
  }
};

/// Gives the number of observations, which are a relaxation time apart.
double count_crossings(const Survey& survey, std::vector<CrossingCounter>& counters) {
  constexpr double nanoseconds = 3e8;
  constexpr double ample = 100;
  Random random({derive_seed(0, "passages")});
  Model model = survey.model;
  model.refreshment.rate = suited_refresh_rate(survey);
  const std::size_t first = counters.front().regime;
  model.start = {survey.frame.from_original(survey.atlas->components[first].draw(random), first), {}, first};

  const auto d = static_cast<double>(model.mixture.dimension());
  const double h = std::min(0.8 * survey.scales.narrowest, 0.7 * survey.scales.typical / std::pow(d, 0.25));
  const double steps_per_observation = std::ceil(2 * survey.scales.widest / h);
  const double max_observations =
      nanoseconds / (200 + 60 * d + 3 * density_cost(model.mixture)) / steps_per_observation;
  // Custom rates need not be reversible.
  const Scheme scheme(model.rates.custom ? "SBAOABS" : "SBAOABS+MH");
  Chain chain(model, {derive_seed(0, "passing chain")});
  const DivergenceTest has_diverged(model);
  double observations = 0;
  for (; observations + 1 < max_observations &&
         std::ranges::min(counters, {}, &CrossingCounter::crossings).crossings < ample;
       ++observations) {
    chain.advance(scheme, h, static_cast<std::uint64_t>(steps_per_observation));
    if (has_diverged(chain.state())) break;
    const Vector x = survey.frame.to_original(chain.state().position, chain.state().regime);
    for (CrossingCounter& counter : counters) {
      if (counter.regime == chain.state().regime) counter.observe(x);
    }
  }
  return observations;
}

}  // namespace

bool Barrier::is_behind(const Vector& x) const { return dot(normal, moved(x, -1, top)) > 0; }

std::vector<Barrier> hidden_barriers(const EnergyProbe& probe, const LocalRegion& bulk,
                                     const ComponentSummary& component, double evaluations, Random& random) {
  constexpr std::size_t radii = 18;  // from 1 to 360 standard deviations
  const Matrix& factor = component.placement.factor;
  const std::size_t max_starts = 200 * std::min<std::size_t>(factor.rows(), 20);
  const double last_evaluation = probe.evaluations() + evaluations;
  WellSearch search(probe, bulk, component);
  std::vector<Barrier> barriers;
  Vector offset(factor.rows());
  for (std::size_t n = 0; n < max_starts && (n < 2 * radii || probe.evaluations() < last_evaluation); ++n) {
    Vector z(factor.rows());
    for (double& entry : z) entry = random.normal();
    offset = n % 2 == 0 ? product(factor, z) : moved(Vector(z.size()), -1, offset);  // in opposite pairs
    const double radius = std::pow(2, static_cast<double>(n / 2 % radii) / 2);
    const std::optional<Vector> bottom = search.other_well(moved(bulk.x, radius, offset));
    if (!bottom || std::ranges::any_of(barriers, [&](const Barrier& known) { return known.is_behind(*bottom); }))
      continue;
    if (auto barrier = search.barrier_before(*bottom)) barriers.push_back(std::move(*barrier));
  }
  return barriers;
}

double barrier_delay(const Survey& survey) {
  constexpr double min_crossings = 10;
  std::vector<CrossingCounter> counters;
  double delay = 1;
  for (std::size_t i = 0; const ComponentSummary& component : survey.atlas->components) {
    for (const Barrier& barrier : component.barriers) {
      if (component.matters && barrier.delay > high_delay) counters.push_back({i, &barrier});
      if (component.matters && barrier.delay <= high_delay) delay = std::max(delay, barrier.delay);
    }
    ++i;
  }
  if (counters.empty()) return delay;
  const double observations = count_crossings(survey, counters);
  for (const CrossingCounter& counter : counters) {
    const double predicted = counter.barrier->delay;
    delay = std::max(
        delay, counter.crossings < min_crossings ? predicted : std::min(predicted, observations / counter.crossings));
  }
  return delay;
}

void add_highest_barrier(Finding& finding, const NamedModel& named, const MixtureSummary& mixture_summary) {
  double highest = high_delay;
  for (std::size_t i = 0; i < mixture_summary.components.size(); ++i) {
    for (const Barrier& barrier : mixture_summary.components[i].barriers) {
      if (!mixture_summary.components[i].matters || barrier.delay <= highest) continue;
      highest = barrier.delay;
      Vector top = barrier.top;
      for (std::size_t k = 0; k < top.size(); ++k) {
        if (std::abs(top[k]) < 0.01 * mixture_summary.components[i].deviation(k)) top[k] = 0;
      }
      finding.figures["barrier_component"] = static_cast<double>(named.number(i));
      finding.figures["barrier_position"] = top;
    }
  }
}

}  // namespace shmc::study
