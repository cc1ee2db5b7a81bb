#include "verify/spectral/line_profile.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <fmt/format.h>

#include "verify/oracle/barrier.hpp"
#include "verify/spectral/stability.hpp"

namespace shmc::verify::spectral {
namespace {

/// None unless the model is on a line and is not Gaussian.
std::vector<LineProfile> non_gaussian_profiles(const StagedProblem& problem) {
  const Mixture& mixture = problem.model.mixture;
  return mixture.dimension() == 1 && !mixture.is_gaussian() ? line_profiles(mixture) : std::vector<LineProfile>{};
}

std::string unstable_beyond(const StagedProblem& problem, std::size_t regime, LinePoint stability_edge) {
  return fmt::format(
      "at h = {:g}, {} is unstable beyond x = {:.3g}, where component {} is only {:.2g} above its least energy. "
      "Trajectories that get there diverge, so take a smaller h",
      problem.h, problem.name, stability_edge.x, regime + 1, stability_edge.value);
}

}  // namespace

LineProfile::LineProfile(const Potential& potential) : potential_(&potential) {
  const LineFunction energy = [&](double x) { return searched_energy(potential, {&x, 1}); };
  const auto scan_about = [&](double x, std::size_t count) {
    const LinePoint here{x, energy(x)};
    return scan_points(x, std::min(width_from(energy, here, 1, 1e30), -width_from(energy, here, -1, 1e30)), count);
  };
  const std::vector<LinePoint> wells = local_minima(energy, scan_about(potential.centre()[0], 65536));
  const LinePoint mode = std::ranges::min(wells, {}, &LinePoint::value);
  floor_ = mode.value;
  Vector points = scan_about(mode.x, 16384);
  for (const LinePoint& well : wells) points.push_back(well.x);
  std::ranges::sort(points);
  for (const double x : points) {
    const bool apart = heights_.empty() || x - heights_.back().x > 1e-12 * (std::abs(x) + points.back() * 1e-12);
    if (apart) heights_.push_back({x, height(x)});
  }
  deepest_ = static_cast<std::size_t>(std::ranges::min_element(heights_, {}, &LinePoint::value) - heights_.begin());
  if (!(std::min(heights_.front().value, heights_.back().value) > 25)) {
    throw Unsolvable("a potential does not grow in the tails, so its density cannot be normalised");
  }
}

double LineProfile::height(double x) const { return searched_energy(*potential_, {&x, 1}) - floor_; }

double LineProfile::slope(double x) const {
  double gradient = 0;
  potential_->gradient({&x, 1}, {&gradient, 1});
  return gradient;
}

Interval LineProfile::below(double cut) const {
  std::size_t first = 0;
  std::size_t last = heights_.size() - 1;
  while (heights_[first + 1].value > cut) ++first;
  while (heights_[last - 1].value > cut) --last;
  return {heights_[first].x, heights_[last].x};
}

double LineProfile::barrier_height() const {
  double highest = 0;
  for (const std::size_t end : {std::size_t{0}, heights_.size() - 1}) {
    double ridge = 0;
    for (std::size_t n = deepest_; n != end; n = n < end ? n + 1 : n - 1) {
      ridge = std::max(ridge, heights_[n].value);
      if (heights_[n].value < 25) highest = std::max(highest, ridge - heights_[n].value);
    }
  }
  return highest;
}

// An exponential tail takes as long over the second rise as over the first.
bool LineProfile::has_heavy_tail() const {
  const Interval near = below(4);
  const Interval middle = below(14);
  const Interval far = below(24);
  return far.high - middle.high > 2 * (middle.high - near.high) || middle.low - far.low > 2 * (near.low - middle.low);
}

// The steepest change of slope is followed down to a short stretch. A smooth one shrinks with the stretch.
std::optional<double> LineProfile::kink() const {
  const auto change = [&](Interval at) { return std::abs(slope(at.high) - slope(at.low)); };
  Interval steepest{};
  double most = 0;
  for (std::size_t n = 1; n < heights_.size(); ++n) {
    if (std::max(heights_[n - 1].value, heights_[n].value) > 12) continue;
    const Interval here{heights_[n - 1].x, heights_[n].x};
    const double curvature = change(here) / (here.high - here.low);
    if (curvature > most) steepest = here;
    most = std::max(most, curvature);
  }
  if (most == 0) return std::nullopt;
  const double at_first = change(steepest);
  for (int halving = 0; halving < 12; ++halving) {
    const Interval lower{steepest.low, std::midpoint(steepest.low, steepest.high)};
    const Interval upper{lower.high, steepest.high};
    steepest = change(lower) > change(upper) ? lower : upper;
  }
  const Interval bulk = below(1);
  const bool jumps = change(steepest) > at_first / 4 && at_first * (bulk.high - bulk.low) > 1e-5;
  return jumps ? std::optional(std::abs(steepest.low) < 1e-6 * (bulk.high - bulk.low) ? 0 : steepest.low)
               : std::nullopt;
}

std::optional<LinePoint> LineProfile::stability_edge(const StagedProblem& problem) const {
  constexpr std::size_t stride = 8;
  std::optional<LinePoint> lowest;
  for (const std::size_t end : {std::size_t{0}, heights_.size() - 1}) {
    const auto inwards = [&](std::size_t n) { return end == 0 ? n + stride : n - stride; };
    const auto outside = [&](std::size_t n) { return end == 0 ? n < deepest_ : n > deepest_; };
    for (std::size_t n = end; outside(n) && outside(inwards(n)); n = inwards(n)) {
      const LinePoint outer = heights_[n];
      const LinePoint inner = heights_[inwards(n)];
      if (outer.value > 60) continue;
      const double curvature = (slope(outer.x) - slope(inner.x)) / (outer.x - inner.x);
      if (!(curvature > 0) || !Oscillator{problem.stages, problem.model.refreshment, curvature}.is_unstable(problem.h))
        break;
      if (!lowest || inner.value < lowest->value) lowest = inner;
    }
  }
  return lowest;
}

std::vector<LineProfile> line_profiles(const Mixture& mixture) {
  std::vector<LineProfile> all;
  for (const Component& component : mixture.components()) all.emplace_back(*component.potential);
  return all;
}

void require_smooth_and_stable(const StagedProblem& problem) {
  constexpr double too_near = 8;
  for (std::size_t regime = 0; const LineProfile& profile : non_gaussian_profiles(problem)) {
    if (const std::optional<double> x = profile.kink()) {
      throw Unsolvable(fmt::format(
          "the force of component {} jumps at x = {:.4g}, and a grid does not converge across a kink", regime + 1, *x));
    }
    const std::optional<LinePoint> stability_edge = profile.stability_edge(problem);
    if (stability_edge && stability_edge->value < too_near)
      throw Unsolvable(unstable_beyond(problem, regime, *stability_edge));
    ++regime;
  }
}

void require_light_tails(const StagedProblem& problem) {
  if (std::ranges::any_of(non_gaussian_profiles(problem), &LineProfile::has_heavy_tail)) {
    throw Unsolvable("with tails as heavy as a power of x, it gives only the stationary means of a word");
  }
}

std::string likely_obstacle(const StagedProblem& problem) {
  for (std::size_t regime = 0; const LineProfile& profile : non_gaussian_profiles(problem)) {
    if (const std::optional<LinePoint> stability_edge = profile.stability_edge(problem))
      return "; " + unstable_beyond(problem, regime, *stability_edge);
    ++regime;
  }
  return "";
}

}  // namespace shmc::verify::spectral
