#include "verify/spectral/fourier_axis.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include <unsupported/Eigen/FFT>

#include "shmc/verify/solver.hpp"
#include "verify/oracle/barrier.hpp"

namespace shmc::verify::spectral {
namespace {

using std::numbers::pi;

}  // namespace

VectorXd energies(const Potential& potential, const VectorXd& points) {
  return points.unaryExpr([&](double x) { return potential.energy({&x, 1}); });
}

Interval support(const Potential& potential, double cut) {
  const double centre = potential.centre()[0];
  const double ceiling = potential.energy({&centre, 1}) + cut + barrier(potential);
  const auto edge = [&](double reach) {
    while (energies(potential, to_eigen(Vector{centre + reach, centre + 2 * reach})).minCoeff() < ceiling) {
      reach *= 2;
      if (std::abs(reach) > 1e100) throw Unsolvable("a potential does not grow in the tails");
    }
    return centre + reach;
  };
  Interval interval{edge(-1e-100), edge(1e-100)};
  for (int pass = 0; pass < 2; ++pass) {
    const VectorXd points = VectorXd::LinSpaced(scan_size, interval.low, interval.high);
    const VectorXd values = energies(potential, points);
    const double limit = values.minCoeff() + cut;
    Index first = 0;
    Index last = scan_size - 1;
    while (first + 2 < last && values(first + 1) > limit) ++first;
    while (first + 2 < last && values(last - 1) > limit) --last;
    interval = {points(first), points(last)};
  }
  return interval;
}

Eigen::VectorXcd fourier_coefficients(const VectorXd& values) {
  Eigen::VectorXcd spectrum(values.size());
  Eigen::FFT<double>().fwd(spectrum.data(), values.data(), values.size());
  return spectrum / real(values.size());
}

double bandwidth(const VectorXd& density, double length) {
  const Eigen::VectorXcd spectrum = fourier_coefficients(density);
  Index mode = density.size() / 2;
  while (std::abs(spectrum(mode)) < 1e-5 * std::abs(spectrum(0))) --mode;
  return 2 * pi * real(mode + 1) / length;
}

PeriodicAxis::PeriodicAxis(Interval interval, double largest_wavenumber)
    : low(interval.low), length(interval.high - interval.low) {
  const double wanted = length * largest_wavenumber / pi;
  if (!(wanted < 4096)) throw Unsolvable("the components are too narrow for the range that they span");
  // The transform is fastest at 4 times a number with no prime factor above 5.
  while (real(size) < wanted || 1'036'800'000 % (size / 4) != 0) size += 4;
}

VectorXd PeriodicAxis::nodes(Index refinement) const {
  const double half = length / real(2 * size * refinement);
  return VectorXd::LinSpaced(size * refinement, low + half, low + length - half);
}

MatrixXd PeriodicAxis::interpolation(const VectorXd& points, const std::function<double(double)>& filter) const {
  const VectorXd k = VectorXd::LinSpaced(modes(), 0, wavenumber(modes() - 1));
  VectorXd weights = 2 * k.unaryExpr(filter) / real(size);
  weights(0) /= 2;
  const auto waves = [&](const VectorXd& x) {
    MatrixXd both(x.size(), 2 * modes());
    for (Index mode = 0; mode < modes(); ++mode) {
      for (Index p = 0; p < x.size(); ++p) {
        const Complex wave = std::polar(std::sqrt(weights(mode)), k(mode) * (x(p) - low));
        both(p, 2 * mode) = wave.real();
        both(p, 2 * mode + 1) = wave.imag();
      }
    }
    return both;
  };
  return multiply(waves(points), waves(nodes()).transpose());
}

// The matrix is circulant, so its first column determines it.
MatrixXd PeriodicAxis::derivative() const {
  const VectorXd x = nodes();
  VectorXd column = VectorXd::Zero(size);
  for (Index mode = 1; mode < modes(); ++mode) {
    column.array() -= wavenumber(mode) * (wavenumber(mode) * (x.array() - x(0))).sin();
  }
  column *= 2 / real(size);
  return MatrixXd::NullaryExpr(size, size, [&](Index i, Index j) { return column((i - j + size) % size); });
}

VectorXd PeriodicAxis::above(double edge) const {
  edge = std::clamp(edge, low, low + length);
  const VectorXd x = nodes();
  VectorXd weights = VectorXd::Constant(size, low + length - edge);
  for (Index mode = 1; mode < modes(); ++mode) {
    const double k = wavenumber(mode);
    weights.array() += 2 * ((k * (low - x.array())).sin() - (k * (edge - x.array())).sin()) / k;
  }
  return weights / length;
}

}  // namespace shmc::verify::spectral
