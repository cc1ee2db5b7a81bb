#include "experiments/study/survey/energy_probe.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <limits>
#include <numbers>
#include <numeric>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "shmc/model/cancellation.hpp"
#include "shmc/model/formula.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/line.hpp"

namespace shmc::study {
namespace {

constexpr double no_density = std::numeric_limits<double>::infinity();

/// The last few steps, and the changes of the gradient over them, which correct a metric toward the inverse Hessian.
class Secants {
 public:
  void add(Vector step, Vector change) {
    constexpr std::size_t max_secants = 10;
    const double curvature = dot(step, change);
    if (!(curvature > 0) || !std::isfinite(curvature)) return;
    if (secants_.size() == max_secants) secants_.pop_front();
    secants_.push_back({std::move(step), std::move(change), curvature});
  }

  /// By the two-loop recursion of Nocedal (1980).
  [[nodiscard]] Vector newton_step(Vector slope, const EnergyProbe::Metric& metric) const {
    Vector shares(secants_.size());
    for (std::size_t n = secants_.size(); n-- > 0;) {
      shares[n] = dot(secants_[n].step, slope) / secants_[n].curvature;
      slope = moved(std::move(slope), -shares[n], secants_[n].change);
    }
    Vector step = metric(std::move(slope));
    if (secants_.empty()) return step;
    const Secant& last = secants_.back();
    step = moved(Vector(step.size()), last.curvature / dot(last.change, metric(last.change)), step);
    for (std::size_t n = 0; n < secants_.size(); ++n) {
      const double share = shares[n] - dot(secants_[n].change, step) / secants_[n].curvature;
      step = moved(std::move(step), share, secants_[n].step);
    }
    return step;
  }

 private:
  struct Secant {
    Vector step;
    Vector change;
    double curvature = 0;
  };
  std::deque<Secant> secants_;
};

}  // namespace

double LocalRegion::log_mass() const {
  double sum = -energy;
  for (const double width : widths) sum += std::log(width);
  return sum;
}

EnergyProbe::EnergyProbe(const Potential& potential)
    : potential_(potential), centre_(potential.centre()), level_(potential.energy(centre_)) {
  if (!std::isfinite(level_)) throw InputError("the energy is not finite at the centre, x = " + in_words(centre_));
}

double EnergyProbe::energy(const Vector& x) const try {
  constexpr double deepest = -1e15;  // below which rounding alone moves exp(-U) by tens of percent
  cancellation_point();
  ++evaluations_;
  const double value = potential_.energy(x);
  if (!std::isfinite(value)) return no_density;
  if (value < deepest - 2 * std::abs(level_)) refuse(x);
  return value;
} catch (const UndefinedValue&) {
  return no_density;
}

std::optional<Vector> EnergyProbe::slope(const Vector& x) const try {
  Vector slopes(x.size());
  potential_.gradient(x, slopes);
  return std::isfinite(dot(slopes, slopes)) ? std::optional(slopes) : std::nullopt;
} catch (const UndefinedValue&) {
  return std::nullopt;
}

double EnergyProbe::width(Vector& x, double level, std::size_t axis, double guess) const {
  constexpr double widest = 1e30;
  const double middle = x[axis];
  const auto within = [&](double reach) {
    x[axis] = middle - reach;
    const double below = energy(x);
    x[axis] = middle + reach;
    const double above = energy(x);
    x[axis] = middle;
    return (below + above) / 2 < level + 1;
  };
  const double narrowest = std::max(1e-150, 4 * std::numeric_limits<double>::epsilon() * std::abs(middle));
  const double width = extent(within, {std::max(guess, narrowest), narrowest, widest, 4, 7});  // to about 1%
  return width < widest ? width : guess;  // if U does not bend upward, any width will do
}

LocalRegion EnergyProbe::measure(Vector x, Vector guesses, std::optional<std::size_t> skipped_axis) const {
  const double level = energy(x);
  for (std::size_t k = 0; k < x.size() && level < no_density; ++k) {
    if (k != skipped_axis) guesses[k] = width(x, level, k, guesses[k]);
  }
  return {std::move(x), level, std::move(guesses)};
}

// U falls at `rate` for a unit of the step. The step is cut until it gains, and stretched while U stays straight.
std::optional<LocalRegion> EnergyProbe::step_down(const LocalRegion& from, const Vector& direction, double rate) const {
  const auto at = [&](double length) {
    Vector x = moved(from.x, -length, direction);
    const double level = energy(x);
    return LocalRegion{std::move(x), level};
  };
  double length = 1;
  LocalRegion best = at(length);
  while (!(best.energy < from.energy - 0.1 * length * rate)) {
    length /= 4;
    if (length * rate < 1e-9) return std::nullopt;
    best = at(length);
  }
  while (best.energy < from.energy - 0.9 * length * rate) {
    LocalRegion further = at(length *= 4);
    if (!(further.energy < best.energy)) break;
    best = std::move(further);
  }
  return best;
}

Vector EnergyProbe::descend(Vector x, const Metric& metric, std::size_t iterations) const {
  const double level = energy(x);
  LocalRegion here{std::move(x), level};
  std::optional<Vector> slopes = level < no_density ? slope(here.x) : std::nullopt;
  Secants secants;
  for (std::size_t n = 0; n < iterations && slopes; ++n) {
    const Vector direction = secants.newton_step(*slopes, metric);
    const double rate = dot(*slopes, direction);
    const bool gains = rate > 1e-7 + 1e-13 * std::abs(here.energy) && std::isfinite(rate);
    std::optional<LocalRegion> next = gains ? step_down(here, direction, rate) : std::nullopt;
    if (!next) break;
    std::optional<Vector> next_slopes = slope(next->x);
    if (next_slopes) secants.add(moved(next->x, -1, here.x), moved(*next_slopes, -1, *slopes));
    here = std::move(*next);
    slopes = std::move(next_slopes);
  }
  return std::move(here.x);
}

Vector EnergyProbe::beside(const LocalRegion& region) const {
  Vector offset = region.widths;
  for (std::size_t k = 0; k < offset.size(); ++k) {
    offset[k] *= std::fmod(static_cast<double>(k + 1) * std::numbers::phi, 1) - 0.4;
  }
  const double ceiling = region.energy + static_cast<double>(offset.size());
  double share = 0.5;
  while (share > 0 && !(energy(moved(region.x, share, offset)) <= ceiling)) share /= 4;
  return moved(region.x, share, offset);
}

LocalRegion EnergyProbe::find_bulk() const {
  LocalRegion best = measure(centre_, Vector(centre_.size(), 1));
  LocalRegion reached = best;
  for (const std::size_t iterations : {3U, 10U, 50U, 300U, 2000U}) {
    LocalRegion lower = measure(descend(beside(reached), diagonal_metric(reached.widths), iterations), reached.widths);
    if (!std::isfinite(lower.log_mass())) break;
    reached = std::move(lower);
    if (reached.log_mass() > best.log_mass()) best = reached;
  }
  if (const auto lost = std::ranges::find(best.widths, 0); lost != best.widths.end()) {
    const auto axis = static_cast<std::size_t>(lost - best.widths.begin());
    // If that is for want of a value on one side, the potential says which.
    for (const double side : {-1e-9, 1e-9}) {
      static_cast<void>(potential_.energy(moved(best.x, side, axis_vector(best.x.size(), axis))));
    }
    throw InputError(fmt::format("the density has no width along x[{}] at x = {}: give a centre inside its bulk",
                                 axis + 1, in_words(best.x)));
  }
  return best;
}

void EnergyProbe::refuse(const Vector& far) const {
  Vector direction = moved(far, -1, centre_);
  const double longest = std::abs(std::ranges::max(direction, {}, [](double entry) { return std::abs(entry); }));
  for (double& entry : direction) entry = std::abs(entry) > 1e-3 * longest ? entry / longest : 0;
  throw InputError(
      fmt::format("the density cannot be normalised: U does not rise enough in the direction {}. It is {:.3g} at the "
                  "centre, and {:.3g} at x = {}",
                  in_words(direction), level_, potential_.energy(far), in_words(far)));
}

EnergyProbe::Metric diagonal_metric(Vector deviations) {
  return [deviations = std::move(deviations)](Vector slope) {
    for (std::size_t k = 0; k < slope.size(); ++k) slope[k] *= deviations[k] * deviations[k];
    return slope;
  };
}

std::string in_words(const Vector& x) {
  constexpr std::size_t max_shown = 6;
  if (x.size() <= max_shown) return fmt::format("({:.3g})", fmt::join(x, ", "));
  std::vector<std::size_t> axes(x.size());
  std::iota(axes.begin(), axes.end(), std::size_t{0});
  std::ranges::stable_sort(axes, std::greater{}, [&](std::size_t k) { return std::abs(x[k]); });
  std::string text = "(";
  for (const std::size_t k : std::span(axes).first(max_shown / 2)) {
    if (x[k] != 0 || k == axes[0]) text += fmt::format("x[{}] = {:.3g}, ", k + 1, x[k]);
  }
  return text + "...)";
}

}  // namespace shmc::study
