// Fourier collocation for any potential in one dimension, on a periodic grid in (x, v). A density is held as the mass
// at each node. B is a phase shift in v's Fourier space, E is a matrix in v for each wavenumber of x, and S is a matrix
// for each x.

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>
#include <optional>

#include <unsupported/Eigen/FFT>

#include "verify/oracle/barrier.hpp"
#include "verify/oracle/spectral/discretisation.hpp"

namespace shmc::verify::spectral {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

VectorXd energies(const Potential& potential, const VectorXd& points) {
  return points.unaryExpr([&](double x) { return potential.energy({&x, 1}); });
}

struct Interval {
  double low;
  double high;
};

constexpr Index scan_points = 2048;

/// Spans every well in which U is within `cut` of its least value.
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
    const VectorXd points = VectorXd::LinSpaced(scan_points, interval.low, interval.high);
    const VectorXd values = energies(potential, points);
    const double limit = values.minCoeff() + cut;
    Index first = 0;
    Index last = scan_points - 1;
    while (first + 2 < last && values(first + 1) > limit) ++first;
    while (first + 2 < last && values(last - 1) > limit) --last;
    interval = {points(first), points(last)};
  }
  return interval;
}

/// The wavenumber beyond which the transform of exp(-U) stays under 1e-5 of its peak.
double bandwidth(const Potential& potential) {
  const auto [low, high] = support(potential, 25);
  const VectorXd values = energies(potential, VectorXd::LinSpaced(scan_points, low, high));
  const VectorXd density = (values.minCoeff() - values.array()).exp();
  std::vector<Complex> spectrum(scan_points);
  Eigen::FFT<double>().fwd(spectrum.data(), density.data(), scan_points);
  std::size_t mode = scan_points / 2;
  while (std::abs(spectrum[mode]) < 1e-5 * std::abs(spectrum[0])) --mode;
  return 2 * pi * static_cast<double>(mode + 1) / (high - low);
}

/// A periodic grid, symmetric about the middle of its interval. The Nyquist mode has no derivative, and is dropped.
struct Axis {
  Axis(Interval interval, double largest_wavenumber) : low(interval.low), length(interval.high - interval.low) {
    const double wanted = length * largest_wavenumber / pi;
    if (!(wanted < 4096)) throw Unsolvable("the components are too narrow for the range that they span");
    // The transform is fastest at 4 times a number with no prime factor above 5.
    while (real(size) < wanted || 1'036'800'000 % (size / 4) != 0) size += 4;
  }

  [[nodiscard]] Index modes() const { return size / 2; }
  [[nodiscard]] double wavenumber(Index mode) const { return 2 * pi * real(mode) / length; }
  /// The nodes of a grid `refinement` times as fine.
  [[nodiscard]] VectorXd nodes(Index refinement = 1) const {
    const double half = length / real(2 * size * refinement);
    return VectorXd::LinSpaced(size * refinement, low + half, low + length - half);
  }

  /// The weights of the nodes in a trigonometric interpolant, a row for each of `points`, with mode k damped by
  /// filter(k).
  [[nodiscard]] MatrixXd interpolation(const VectorXd& points, const std::function<double(double)>& filter) const {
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

  /// The weights that integrate an interpolated density from `edge` upwards.
  [[nodiscard]] VectorXd above(double edge) const {
    edge = std::clamp(edge, low, low + length);
    const VectorXd x = nodes();
    VectorXd weights = VectorXd::Constant(size, low + length - edge);
    for (Index mode = 1; mode < modes(); ++mode) {
      const double k = wavenumber(mode);
      weights.array() += 2 * ((k * (low - x.array())).sin() - (k * (edge - x.array())).sin()) / k;
    }
    return weights / length;
  }

  double low;
  double length;
  Index size = 8;
};

class FourierCollocation final : public Splitting {
 public:
  FourierCollocation(const Rung& rung, const Axis& x, const Axis& v, double energy_cut, double pass)
      : Splitting(rung), x_(x), v_(v), forces_(x.size, regimes()) {
    fft_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
    one_.setOnes(regimes() * x.size * v.size);
    gibbs_.resize(size());
    survival_.resize(size());
    const VectorXd positions = x.nodes();
    const VectorXd kinetic = v.nodes().array().square() / 2;
    const double absorption = duration(problem_.scheme, 'B', problem_.h) * problem_.model.refreshment.rate;
    for (Index i = 0; const Component& component : problem_.model.mixture.components()) {
      const VectorXd potential = energies(*component.potential, positions);
      const MatrixXd energy = potential.replicate(1, v.size).rowwise() + kinetic.transpose();
      sheet(gibbs_, i) = component.log_weight - energy.array();
      // Far out, a strong force wraps v round its period and would trap mass there. That mass is absorbed instead.
      // The passes between wells widen the range of x that is kept, but not that of v.
      const VectorXd height = (potential.array() - potential.minCoeff() - pass).max(0);
      const MatrixXd below_cut = energy_cut - (height.replicate(1, v.size).rowwise() + kinetic.transpose()).array();
      sheet(survival_, i) = (-absorption / (1 + (2 * below_cut.array()).exp())).exp();
      for (Index p = 0; p < x.size; ++p) component.potential->gradient({&positions(p), 1}, {&forces_(p, i), 1});
      ++i;
    }
    gibbs_ = (gibbs_.array() - gibbs_.maxCoeff()).unaryExpr([](double e) { return e < -200 ? 0 : std::exp(e); });
    gibbs_ /= gibbs_.sum();
    semigroups_ = assemble(true);
  }

  [[nodiscard]] std::string description() const override {
    return "Fourier collocation, " + std::to_string(x_.size) + " x " + std::to_string(v_.size) + " nodes";
  }

  [[nodiscard]] VectorXd start() const override {
    const State state = starting_state(problem_.model);
    const auto spike = [](const Axis& axis, const Vector& point) {
      const double top = axis.wavenumber(axis.modes());
      return axis.interpolation(to_eigen(point), [top](double k) { return std::exp(-30 * std::pow(k / top, 6)); });
    };
    VectorXd u = VectorXd::Zero(size());
    sheet(u, static_cast<Index>(state.regime)) = multiply(spike(x_, state.position), spike(v_, state.velocity), true);
    return u;
  }

  [[nodiscard]] VectorXd function(const Statistic& statistic) const override {
    VectorXd u(size());
    VectorXd values;
    if (statistic.kind == Statistic::Kind::half_space) {
      values = x_.above(statistic.offset / statistic.normal[0]);
      if (statistic.normal[0] < 0) values = 1 - values.array();
    }
    for (Index i = 0; i < regimes(); ++i) {
      if (statistic.kind != Statistic::Kind::half_space) {
        values = x_.nodes().unaryExpr([&](double x) { return statistic({&x, 1}, static_cast<std::size_t>(i)); });
      }
      sheet(u, i).colwise() = values;
    }
    return u;
  }

  /// (I - P)(I + P + ... + Pᵏ⁻¹) = I - Pᵏ, whose spectrum does not crowd the origin as h falls.
  VectorXd precondition(const VectorXd& u, Side side) override {
    VectorXd sum = u;
    for (std::uint64_t k = 1; k < stride(); ++k) sum = u + step(sum, side);
    return sum;
  }

  VectorXd generate(char letter, const VectorXd& density) override {
    if (!generators_) generators_ = assemble(false);
    VectorXd u = density;
    apply(*generators_, letter, u, Side::density);
    return u;
  }

  [[nodiscard]] Table tabulate(const VectorXd& u, Index i, Side side) const override {
    constexpr Index refinement = 4;
    work_.spend(10 * real(x_.size * x_.size * (x_.size + v_.size)));
    const auto finer = [](const Axis& axis) {
      return axis.interpolation(axis.nodes(refinement), [](double) { return 1.0; });
    };
    const MatrixXd coarse = MatrixXd::Map(&u(begin(i)), x_.size, v_.size);
    return {x_.nodes(refinement).transpose(), v_.nodes(refinement).array().square(),
            multiply(multiply(finer(x_), coarse), finer(v_).transpose()) /
                (side == Side::density ? refinement * refinement : 1)};
  }

 private:
  /// The three letters, as they act on densities.
  struct Operators {
    std::vector<MatrixXd> flight{};     ///< by wavenumber of x
    std::vector<Complex> kick{};        ///< by regime, position and wavenumber of v
    std::vector<MatrixXd> switching{};  ///< by position; multiplies a row of masses
  };

  [[nodiscard]] Eigen::Map<MatrixXd> sheet(VectorXd& u, Index i) const { return {&u(begin(i)), x_.size, v_.size}; }

  [[nodiscard]] Operators assemble(bool semigroups) const {
    const auto time = [&](char letter) { return duration(problem_.scheme, letter, problem_.h); };
    const auto [rate, angle] = problem_.model.refreshment;
    const VectorXd velocities = v_.nodes();
    const double spread = std::sin(angle);
    const MatrixXd refresh = v_.interpolation(std::cos(angle) * velocities, [spread](double k) {
                                 return std::exp(-k * k * spread * spread / 2);
                               }).transpose();
    const MatrixXd collisions = rate * (refresh - MatrixXd::Identity(v_.size, v_.size));
    const MatrixXd transport = MatrixXd(velocities.asDiagonal()).rowwise().reverse();

    Operators operators;
    for (Index mode = 0; mode < x_.modes(); ++mode) {
      const MatrixXd generator = collisions - x_.wavenumber(mode) * transport;
      operators.flight.push_back(semigroups ? to_eigen(exponential(from_eigen(time('E') * generator))) : generator);
    }
    for (const double force : forces_.reshaped()) {
      for (Index mode = 0; mode < v_.modes(); ++mode) {
        const double phase = v_.wavenumber(mode) * force;
        operators.kick.push_back(semigroups ? std::polar(1.0, time('B') * phase) : Complex(0, phase));
      }
    }
    for (const double x : x_.nodes()) {
      operators.switching.push_back(
          to_eigen(switching(to_eigen(Vector{x}), semigroups ? std::optional(time('S')) : std::nullopt)));
    }
    return operators;
  }

  void advance(char letter, VectorXd& u, Side side) override {
    const bool absorbs = letter == 'B';
    if (absorbs && side == Side::function) u.array() *= survival_.array();
    apply(semigroups_, letter, u, side);
    if (absorbs && side == Side::density) u.array() *= survival_.array();
  }

  void apply(const Operators& operators, char letter, VectorXd& u, Side side) {
    work_.spend(real(size()) * (letter == 'S' ? 2 * real(regimes()) : 30 + real(v_.size) / 2));
    if (letter == 'E') fly(operators.flight, u, side);
    if (letter == 'B') kick(operators.kick, u, side);
    if (letter == 'S') switch_regimes(operators.switching, u, side);
  }

  /// For a density c(v) cos kx + s(v) sin kx, let J reverse v. Then c + Js and Jc - s both evolve by the real matrix
  /// λ(R - I) - k diag(v) J.
  void fly(const std::vector<MatrixXd>& by_mode, VectorXd& u, Side side) {
    const Index m = regimes();
    Eigen::MatrixXcd spectra(x_.modes() + 1, m * v_.size);
    for (Index line = 0; line < spectra.cols(); ++line) fft_.fwd(&spectra(0, line), &u(line * x_.size), x_.size);
    MatrixXd before(v_.size, 2 * m);
    MatrixXd after(v_.size, 2 * m);
    const auto for_each_node = [&](auto visit) {
      for (Index i = 0; i < m; ++i) {
        for (Index l = 0; l < v_.size; ++l) visit(i, l, v_.size - 1 - l);
      }
    };
    for (Index mode = 0; const MatrixXd& matrix : by_mode) {
      for_each_node([&](Index i, Index l, Index mirror) {
        const Complex here = spectra(mode, i * v_.size + l);  // c - is
        const Complex opposite = spectra(mode, i * v_.size + mirror);
        before(l, i) = here.real() - opposite.imag();
        before(l, m + i) = opposite.real() + here.imag();
      });
      after.setZero();
      add_product(after, matrix, before, side == Side::function);
      for_each_node([&](Index i, Index l, Index mirror) {
        spectra(mode, i * v_.size + l) = {(after(l, i) + after(mirror, m + i)) / 2,
                                          (after(l, m + i) - after(mirror, i)) / 2};
      });
      ++mode;
    }
    spectra.row(x_.modes()).setZero();
    for (Index line = 0; line < spectra.cols(); ++line) fft_.inv(&u(line * x_.size), &spectra(0, line), x_.size);
  }

  void kick(const std::vector<Complex>& multipliers, VectorXd& u, Side side) {
    VectorXd line(v_.size);
    Eigen::VectorXcd spectrum(v_.modes() + 1);
    auto multiplier = multipliers.begin();
    for (Index i = 0; i < regimes(); ++i) {
      for (Index p = 0; p < x_.size; ++p) {
        line = sheet(u, i).row(p);
        fft_.fwd(spectrum.data(), line.data(), v_.size);
        for (Index mode = 0; mode < v_.modes(); ++mode, ++multiplier) {
          spectrum(mode) *= side == Side::density ? *multiplier : std::conj(*multiplier);
        }
        spectrum(v_.modes()) = 0;
        fft_.inv(line.data(), spectrum.data(), v_.size);
        sheet(u, i).row(p) = line;
      }
    }
  }

  void switch_regimes(const std::vector<MatrixXd>& by_position, VectorXd& u, Side side) const {
    VectorXd result = VectorXd::Zero(size());
    VectorXd weights(x_.size);
    for (Index i = 0; i < regimes(); ++i) {
      for (Index j = 0; j < regimes(); ++j) {
        for (Index p = 0; const MatrixXd& matrix : by_position) {
          weights(p++) = side == Side::density ? matrix(j, i) : matrix(i, j);
        }
        sheet(result, i) += weights.asDiagonal() * sheet(u, j);
      }
    }
    u.swap(result);
  }

  Axis x_;
  Axis v_;
  MatrixXd forces_;  // U', by position and regime
  VectorXd survival_;
  Operators semigroups_;
  std::optional<Operators> generators_;
  Eigen::FFT<double> fft_;
};

}  // namespace

std::unique_ptr<Discretisation> fourier_collocation(const Rung& rung) {
  if (rung.level > 8) return nullptr;
  const auto level = static_cast<double>(rung.level);
  const Mixture& mixture = rung.problem.model.mixture;
  const double energy_cut = std::min(16 + 3 * level, 34.0) + rung.headroom;
  const double pass = std::min(highest_barrier(mixture), highest_pass);
  const double energy_limit = energy_cut + 3;
  const auto regimes = static_cast<double>(mixture.regimes());
  rung.work.spend(1e6 * regimes);

  Interval range{std::numeric_limits<double>::max(), std::numeric_limits<double>::lowest()};
  double wavenumber = 0;
  for (const Component& component : mixture.components()) {
    const auto [low, high] = support(*component.potential, energy_limit + pass);
    range = {std::min(range.low, low), std::max(range.high, high)};
    wavenumber = std::max(wavenumber, bandwidth(*component.potential));
  }
  const double speed = std::sqrt(2 * energy_limit);
  const Axis x(range, 1.25 * wavenumber * std::pow(1.25, level));
  const Axis v({-speed, speed}, 6 * std::pow(1.18, level));
  rung.work.spend(real(x.size) * (3 * std::pow(real(v.size), 3) + 10 * std::pow(regimes, 3)));
  return std::make_unique<FourierCollocation>(rung, x, v, energy_cut, pass);
}

}  // namespace shmc::verify::spectral
