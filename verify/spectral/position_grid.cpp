#include "verify/spectral/position_grid.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numeric>

#include <boost/math/tools/roots.hpp>

#include "verify/oracle/barrier.hpp"
#include "verify/spectral/discretisation.hpp"
#include "verify/spectral/line_profile.hpp"

namespace shmc::verify::spectral {
namespace {

using std::numbers::pi;

/// Beyond the cut, so that mass is absorbed before it wraps round.
constexpr double margin = 3;
constexpr Interval nowhere{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};

Interval hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }

double usual_cut(const Level& level) {
  return std::min(16 + 3 * static_cast<double>(level.index), 34.0) + level.headroom;
}

PositionGrid even_grid(const Level& level) {
  const double barrier_height = highest_barrier(level.problem.model.mixture);
  Interval range = nowhere;
  double wavenumber = 0;
  for (const Component& component : level.problem.model.mixture.components()) {
    range = hull(range, support(*component.potential, usual_cut(level) + margin + barrier_height));
    const auto [low, high] = support(*component.potential, 25);
    const VectorXd values = energies(*component.potential, VectorXd::LinSpaced(scan_size, low, high));
    wavenumber = std::max(wavenumber, bandwidth((values.minCoeff() - values.array()).exp(), high - low));
  }
  return {.s = PeriodicAxis(range, 1.25 * wavenumber * std::pow(1.25, level.index)),
          .energy_cut = usual_cut(level),
          .barrier_height = barrier_height};
}

/// One regime's heights with the wall's added.
struct ConfinedProfile {
  const LineProfile& profile;
  std::optional<ConfiningPotential> wall;

  [[nodiscard]] double height(double x) const { return profile.height(x) + (wall ? wall->energy(x) : 0); }
  [[nodiscard]] double slope(double x) const { return profile.slope(x) + (wall ? wall->slope(x) : 0); }
  [[nodiscard]] Interval below(double cut) const {
    Interval range = profile.below(cut);
    if (!wall) return range;
    const double reach = wall->reach * std::pow(cut, 1.0 / 6);
    return {std::max(range.low, wall->middle - reach), std::min(range.high, wall->middle + reach)};
  }
};

std::optional<ConfiningPotential> wall_for(const std::vector<LineProfile>& all, std::size_t level) {
  if (std::ranges::none_of(all, &LineProfile::has_heavy_tail)) return std::nullopt;
  Interval bulk = nowhere;
  for (const LineProfile& profile : all) bulk = hull(bulk, profile.below(3));
  return ConfiningPotential{std::midpoint(bulk.low, bulk.high), 4 * (bulk.high - bulk.low) * std::pow(1.35, level)};
}

/// How high the heaviest tail is at the wall. Mass there is slow to return, so none of it may be absorbed.
double height_at(const ConfiningPotential& wall, const std::vector<LineProfile>& all) {
  double lowest = 24;
  for (const LineProfile& profile : all) {
    lowest = std::min({lowest, profile.height(wall.middle - wall.reach), profile.height(wall.middle + wall.reach)});
  }
  return lowest;
}

/// The length over which some density changes, by position. Less resolution is needed above the height `shelf`, and
/// the length changes slowly, also round the period.
std::vector<LinePoint> local_lengths(const std::vector<ConfinedProfile>& confined_profiles, Interval range, double cut,
                                     double shelf) {
  constexpr double growth = 0.25;
  const double period = range.high - range.low;
  std::vector<LinePoint> lengths;
  for (const double x : VectorXd::LinSpaced(scan_size, range.low, range.high)) lengths.push_back({x, period / 8});
  for (const ConfinedProfile& confined : confined_profiles) {
    for (const double top : {cut, 6.0}) {
      const auto [low, high] = confined.below(top);
      const double step = (high - low) / scan_size;
      for (const double x : VectorXd::LinSpaced(scan_size, low + step, high - step)) {
        const double height = confined.height(x);
        if (!(height < cut)) continue;
        const double curvature = (confined.slope(x + step / 2) - confined.slope(x - step / 2)) / step;
        const double frequency = std::sqrt(std::abs(curvature) + std::pow(confined.slope(x), 2) / (2 + 2 * height));
        if (frequency * period > 8) lengths.push_back({x, (1 + std::max(height - shelf, 0.0) / 16) / frequency});
      }
    }
  }
  std::ranges::sort(lengths, {}, &LinePoint::x);
  const auto limit = [](LinePoint& point, const LinePoint& neighbour) {
    point.value = std::min(point.value, neighbour.value + growth * std::abs(point.x - neighbour.x));
  };
  for (int lap = 0; lap < 2; ++lap) {
    for (std::size_t n = 1; n < lengths.size(); ++n) limit(lengths[n], lengths[n - 1]);
    for (std::size_t n = lengths.size() - 1; n > 0; --n) limit(lengths[n - 1], lengths[n]);
    lengths.front().value = lengths.back().value = std::min(lengths.front().value, lengths.back().value);
  }
  return lengths;
}

/// s counts local lengths. Blurring x(s) by a Gaussian makes it analytic, and keeps it rising.
CoordinateMap stretch_for(const std::vector<LinePoint>& lengths) {
  constexpr double blur = 2;
  Vector s{0};
  for (std::size_t n = 1; n < lengths.size(); ++n) {
    s.push_back(s.back() + 2 * (lengths[n].x - lengths[n - 1].x) / (lengths[n].value + lengths[n - 1].value));
  }
  CoordinateMap stretch{lengths.front().x, (lengths.back().x - lengths.front().x) / s.back(), s.back()};
  if (!(stretch.period < 1000))
    throw Unsolvable("the components have too much fine detail for the range that they span");
  VectorXd bends(2 * scan_size);
  std::size_t n = 1;
  for (Index j = 0; j < bends.size(); ++j) {
    const double at = stretch.period * real(j) / real(bends.size());
    while (s[n] <= at) ++n;
    bends(j) = std::lerp(lengths[n - 1].x, lengths[n].x, (at - s[n - 1]) / (s[n] - s[n - 1])) - stretch.position(at);
  }
  const Eigen::VectorXcd spectrum = fourier_coefficients(bends);
  stretch.origin += spectrum(0).real();
  stretch.waves = 2 * spectrum.segment(1, static_cast<Index>(8.5 / blur * stretch.period / (2 * pi)) + 1);
  for (Index mode = 0; mode < stretch.waves.size(); ++mode) {
    stretch.waves(mode) *= std::exp(-std::pow(2 * pi * real(mode + 1) / stretch.period * blur, 2) / 2);
  }
  return stretch;
}

/// In s. A Gaussian has 4.8. Detail that is fine but shallow, which the local lengths miss, shows here.
double bandwidth_in(const CoordinateMap& stretch, const std::vector<ConfinedProfile>& confined_profiles) {
  const VectorXd s = VectorXd::LinSpaced(scan_size, 0, stretch.period);
  const VectorXd positions = s.unaryExpr([&](double at) { return stretch.position(at); });
  const VectorXd jacobians = s.unaryExpr([&](double at) { return stretch.jacobian(at); });
  double widest = 0;
  for (const ConfinedProfile& confined : confined_profiles) {
    const VectorXd density = positions.unaryExpr([&](double x) { return std::exp(-confined.height(x)); });
    widest = std::max(widest, bandwidth(density.cwiseProduct(jacobians), stretch.period));
  }
  return std::clamp(widest, 3.0, 20.0);
}

PositionGrid stretched_grid(const Level& level) {
  const std::vector<LineProfile> all = line_profiles(level.problem.model.mixture);
  const std::optional<ConfiningPotential> wall = wall_for(all, level.index);
  double barrier_height = 0;
  for (const LineProfile& profile : all)
    barrier_height = std::max(barrier_height, std::min(profile.barrier_height(), max_barrier_height));
  // What crosses a barrier arrives with its energy, so half of that widens the range of v too.
  const double cut = usual_cut(level) + barrier_height / 2;
  const double shelf = wall ? height_at(*wall, all) : 0;
  const double top = cut + barrier_height / 2 + shelf + margin;
  std::vector<ConfinedProfile> confined_profiles;
  Interval range = nowhere;
  for (const LineProfile& profile : all)
    range = hull(range, confined_profiles.emplace_back(ConfinedProfile{profile, wall}).below(top));
  const CoordinateMap stretch = stretch_for(local_lengths(confined_profiles, range, top, shelf));
  const double wavenumber = 1.3 * bandwidth_in(stretch, confined_profiles) * std::pow(1.2, level.index);
  return {PeriodicAxis({0, stretch.period}, wavenumber), stretch, wall, cut, barrier_height / 2 + shelf};
}

}  // namespace

double CoordinateMap::position(double s) const {
  double x = origin + slope * s;
  for (Index n = 0; n < waves.size(); ++n) x += (waves(n) * std::polar(1.0, 2 * pi * real(n + 1) * s / period)).real();
  return x;
}

double CoordinateMap::jacobian(double s) const {
  double sum = slope;
  for (Index n = 0; n < waves.size(); ++n) {
    const double k = 2 * pi * real(n + 1) / period;
    sum -= k * (waves(n) * std::polar(1.0, k * s)).imag();
  }
  return sum;
}

double CoordinateMap::inverse(double x) const {
  if (is_even()) return x;
  if (x <= position(0)) return 0;
  if (x >= position(period)) return period;
  const auto close_enough = [&](double low, double high) { return high - low < 1e-15 * period; };
  return boost::math::tools::bisect([&](double s) { return position(s) - x; }, 0.0, period, close_enough).first;
}

VectorXd PositionGrid::positions(Index refinement) const {
  return s.nodes(refinement).unaryExpr([&](double at) { return stretch.position(at); });
}

VectorXd PositionGrid::jacobians() const {
  return s.nodes().unaryExpr([&](double at) { return stretch.jacobian(at); });
}

PositionGrid position_grid(const Level& level) {
  return is_uneven(level.problem.model) ? stretched_grid(level) : even_grid(level);
}

// With J = dx/ds, the derivative is K = J^(-1/2) (d/ds) J^(-1/2), which is skew. So its real Schur form has a block for
// each pair. K is null on √J, and on a sawtooth that is dropped as the Nyquist mode is.
MappedFourierBasis::MappedFourierBasis(const PositionGrid& grid)
    : wavenumbers(VectorXd::Zero(grid.s.modes())), shapes(MatrixXd::Zero(grid.s.size, grid.s.size)) {
  const VectorXd roots = grid.jacobians().cwiseSqrt();
  const MatrixXd derivative =
      roots.cwiseInverse().asDiagonal() * grid.s.derivative() * roots.cwiseInverse().asDiagonal();
  const auto [blocks, vectors] =
      real_schur(derivative + derivative.cwiseAbs().maxCoeff() * MatrixXd::Identity(roots.size(), roots.size()));
  const double slowest = 2 * pi / (grid.stretch.slope * grid.stretch.period);
  shapes.row(0) = roots.normalized();
  Index mode = 1;
  for (Index n = 0; n + 1 < roots.size() && mode < wavenumbers.size(); ++n) {
    const double k = (blocks(n + 1, n) - blocks(n, n + 1)) / 2;
    if (blocks(n + 1, n) == 0 || std::abs(k) < slowest / 10) continue;
    wavenumbers(mode) = std::abs(k);
    shapes.row(2 * mode) = vectors.col(n);
    shapes.row(2 * mode + 1) = std::copysign(1.0, k) * vectors.col(n + 1);
    ++mode;
  }
  if (mode < wavenumbers.size()) throw Unsolvable("the components are too narrow for the range that they span");
}

}  // namespace shmc::verify::spectral
