// Fourier collocation for any potential in one dimension, on a periodic grid in (x, v). A density is held as the mass
// at each node. B is a phase shift in v's Fourier space, E and A are a matrix in v for each wavenumber of x, R and O
// are one matrix in v, and S is a matrix for each x. On a stretched grid, its own waves take the place of x's Fourier
// modes.

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>

#include <unsupported/Eigen/FFT>

#include "verify/spectral/discretisation.hpp"
#include "verify/spectral/weights.hpp"

namespace shmc::verify::spectral {
namespace {

class FourierCollocation final : public Splitting {
 public:
  FourierCollocation(const Level& level, PositionGrid grid, const PeriodicAxis& v)
      : Splitting(level), grid_(std::move(grid)), x_(grid_.s), v_(v), forces_(x_.size, regimes()) {
    fft_.SetFlag(Eigen::FFT<double>::HalfSpectrum);
    one_.setOnes(regimes() * x_.size * v.size);
    gibbs_.resize(size());
    absorbing_.resize(size());
    const VectorXd jacobians = grid_.jacobians();
    if (!grid_.stretch.is_even()) prepare_waves(jacobians.cwiseSqrt());
    const VectorXd kinetic = v.nodes().array().square() / 2;
    for (Index i = 0; const Component& component : problem_.model.mixture.components()) {
      const VectorXd potential = read_potential(*component.potential, i);
      const MatrixXd energy = potential.replicate(1, v.size).rowwise() + kinetic.transpose();
      sheet(gibbs_, i) = (component.log_weight - energy.array()).colwise() + jacobians.array().log();
      // Far out, a strong force wraps v round its period and would trap mass there. That mass is absorbed instead.
      // The passes between wells widen the range of x that is kept.
      const VectorXd height = (potential.array() - potential.minCoeff() - grid_.barrier_height).max(0);
      const MatrixXd total = height.replicate(1, v.size).rowwise() + kinetic.transpose();
      sheet(absorbing_, i) = 1 / (1 + (2 * (grid_.energy_cut - total.array())).exp());
      ++i;
    }
    gibbs_ = (gibbs_.array() - gibbs_.maxCoeff()).unaryExpr([](double e) { return e < -200 ? 0 : std::exp(e); });
    gibbs_ /= gibbs_.sum();
  }

  [[nodiscard]] std::string description() const override {
    return "Fourier collocation, " + std::to_string(x_.size) + " x " + std::to_string(v_.size) + " nodes";
  }

  [[nodiscard]] VectorXd start() const override {
    const State state = starting_state(problem_.model);
    const auto spike = [](const PeriodicAxis& axis, const Vector& point) {
      const double top = axis.wavenumber(axis.modes());
      return axis.interpolation(to_eigen(point), [top](double k) { return std::exp(-30 * std::pow(k / top, 6)); });
    };
    VectorXd u = VectorXd::Zero(size());
    const Vector place{grid_.stretch.inverse(state.position[0])};
    sheet(u, static_cast<Index>(state.regime)) = multiply(spike(x_, place), spike(v_, state.velocity), true);
    return u;
  }

  [[nodiscard]] VectorXd function(const Statistic& statistic) const override { return spread(weights(statistic)); }

  [[nodiscard]] VectorXd function_with_tails(const Statistic& statistic, double mean) const override {
    if (!grid_.wall) return function(statistic);
    MatrixXd masses(x_.size, regimes());
    for (Index i = 0; i < regimes(); ++i)
      masses.col(i) = MatrixXd::Map(&gibbs_(begin(i)), x_.size, v_.size).rowwise().sum();
    return spread(with_removed_tails(weights(statistic), masses, problem_.model.mixture, statistic, mean, grid_));
  }

  /// (I - P)(I + P + ... + Pᵏ⁻¹) = I - Pᵏ, whose spectrum does not crowd the origin as h falls.
  VectorXd precondition(const VectorXd& u, Side side) override {
    VectorXd sum = u;
    for (std::uint64_t k = 1; k < stride(); ++k) sum = u + step(sum, side);
    return sum;
  }

  VectorXd generate(Substep substep, VectorXd density) override {
    apply(substep, as_generator, density, Side::density);
    return density;
  }

  [[nodiscard]] PhaseSpaceTable tabulate(const VectorXd& u, Index i, Side side) const override {
    constexpr Index refinement = 4;
    work_.spend(10 * real(x_.size * x_.size * (x_.size + v_.size)));
    const auto finer = [](const PeriodicAxis& axis) {
      return axis.interpolation(axis.nodes(refinement), [](double) { return 1.0; });
    };
    const MatrixXd coarse = MatrixXd::Map(&u(begin(i)), x_.size, v_.size);
    return {grid_.positions(refinement).transpose(), v_.nodes(refinement).array().square(),
            multiply(multiply(finer(x_), coarse), finer(v_).transpose()) /
                (side == Side::density ? refinement * refinement : 1)};
  }

 private:
  // The substeps, as they act on densities.
  using Flight = std::vector<MatrixXd>;     // by wavenumber of x
  using Switching = std::vector<MatrixXd>;  // by position; multiplies a row of masses
  struct Kick {
    std::vector<Complex> multipliers;  // by regime, position and wavenumber of v
    VectorXd survival;                 // the share at each node that is not absorbed
  };

  [[nodiscard]] Eigen::Map<MatrixXd> sheet(VectorXd& u, Index i) const { return {&u(begin(i)), x_.size, v_.size}; }

  void prepare_waves(const VectorXd& root_jacobians) {
    const MatrixXd& shapes = waves_.emplace(grid_).shapes;
    from_masses_ = shapes * root_jacobians.cwiseInverse().asDiagonal();
    from_values_ = shapes * root_jacobians.asDiagonal();
    if (!grid_.wall) return;
    // A sharp cut in the spectrum would spread the bulk's error to heavy tails, where it counts for far more.
    const double top = x_.wavenumber(x_.modes());
    const MatrixXd filter =
        x_.interpolation(x_.nodes(), [top](double k) { return std::exp(-16 * std::pow(k / top, 16)); });
    from_masses_ = multiply(from_masses_, filter);
    from_values_ = multiply(from_values_, filter);
  }

  /// Gives U at each position, and keeps the regime's forces. Where U overflows there is no mass to move.
  VectorXd read_potential(const Potential& potential, Index i) {
    const VectorXd positions = grid_.positions();
    VectorXd values = energies(potential, positions);
    for (Index p = 0; p < x_.size; ++p) {
      potential.gradient({&positions(p), 1}, {&forces_(p, i), 1});
      if (grid_.wall) {
        values(p) += grid_.wall->energy(positions(p));
        forces_(p, i) += grid_.wall->slope(positions(p));
      }
      if (std::isfinite(values(p) + forces_(p, i))) continue;
      values(p) = 1e300;
      forces_(p, i) = 0;
    }
    return values;
  }

  /// By position and regime.
  [[nodiscard]] MatrixXd weights(const Statistic& statistic) const {
    MatrixXd all(x_.size, regimes());
    for (Index i = 0; i < regimes(); ++i) all.col(i) = statistic_weights(statistic, static_cast<std::size_t>(i), grid_);
    return all;
  }

  /// The function that has these values at every velocity.
  [[nodiscard]] VectorXd spread(const MatrixXd& by_position) const {
    VectorXd u(size());
    for (Index i = 0; i < regimes(); ++i) sheet(u, i).colwise() = by_position.col(i);
    return u;
  }

  void advance(Substep substep, double t, VectorXd& u, Side side) override { apply(substep, t, u, side); }

  void apply(Substep substep, Duration t, VectorXd& u, Side side) {
    switch (substep) {
      case Substep::flight:
      case Substep::drift: fly(flight_for(substep, t), u, side); break;
      case Substep::kick: kick(kick_for(t), u, side); break;
      case Substep::switching: switch_regimes(switching_for(t), u, side); break;
      case Substep::refreshment:
      case Substep::thermostat: damp(damping_for(substep, t), u, side); break;
    }
  }

  /// v ← keep · v + noise · Z.
  [[nodiscard]] MatrixXd blend(double keep, double noise) const {
    const auto blur = [noise](double k) { return std::exp(-k * k * noise * noise / 2); };
    return v_.interpolation(keep * v_.nodes(), blur).transpose();
  }

  /// R's generator.
  [[nodiscard]] MatrixXd refreshing() const {
    const auto [rate, angle] = problem_.model.refreshment;
    return rate * (blend(std::cos(angle), std::sin(angle)) - MatrixXd::Identity(v_.size, v_.size));
  }

  /// O, or its generator, which on functions is γ(∂² - v∂).
  [[nodiscard]] MatrixXd thermalising(Duration t) const {
    const auto [rate, angle] = problem_.model.refreshment;
    const double friction = 2 * rate * std::pow(std::sin(angle / 2), 2);
    if (t) return blend(std::exp(-friction * *t), std::sqrt(-std::expm1(-2 * friction * *t)));
    const MatrixXd first = v_.derivative();
    return friction * (multiply(first, first) - v_.nodes().asDiagonal() * first).transpose();
  }

  const MatrixXd& damping_for(Substep substep, Duration t) {
    MatrixXd& damping = dampings_[{substep, t}];
    if (damping.size() > 0) return damping;
    if (substep == Substep::thermostat) return damping = thermalising(t);
    return damping = t ? to_eigen(exponential(from_eigen(*t * refreshing()))) : refreshing();
  }

  const Flight& flight_for(Substep substep, Duration t) {
    Flight& flight = flights_[{substep, t}];
    if (!flight.empty()) return flight;
    const VectorXd velocities = v_.nodes();
    const MatrixXd collisions = substep == Substep::flight ? refreshing() : MatrixXd::Zero(v_.size, v_.size);
    const MatrixXd transport = MatrixXd(velocities.asDiagonal()).rowwise().reverse();
    for (Index mode = 0; mode < x_.modes(); ++mode) {
      const MatrixXd generator = collisions - (waves_ ? waves_->wavenumbers(mode) : x_.wavenumber(mode)) * transport;
      flight.push_back(t ? to_eigen(exponential(from_eigen(*t * generator))) : generator);
    }
    return flight;
  }

  const Kick& kick_for(Duration t) {
    Kick& kick = kicks_[t];
    if (!kick.multipliers.empty()) return kick;
    for (const double force : forces_.reshaped()) {
      for (Index mode = 0; mode < v_.modes(); ++mode) {
        const double phase = v_.wavenumber(mode) * force;
        kick.multipliers.push_back(t ? std::polar(1.0, *t * phase) : Complex(0, phase));
      }
    }
    kick.survival = (-t.value_or(0) * problem_.model.refreshment.rate * absorbing_.array()).exp();
    return kick;
  }

  const Switching& switching_for(Duration t) {
    Switching& by_position = switchings_[t];
    if (!by_position.empty()) return by_position;
    for (const double x : grid_.positions()) by_position.push_back(to_eigen(switching(to_eigen(Vector{x}), t)));
    return by_position;
  }

  [[nodiscard]] double cost_of_transforms() const { return real(size()) * (30 + real(v_.size) / 2); }

  /// A row for each wavenumber of x and a last that is not used, and a column for each velocity of each regime.
  Eigen::MatrixXcd to_waves(const VectorXd& u, Side side) {
    Eigen::MatrixXcd spectra(x_.modes() + 1, regimes() * v_.size);
    if (waves_) {
      parts(spectra).topRows(x_.size) = multiply(side == Side::density ? from_masses_ : from_values_,
                                                 MatrixXd::Map(u.data(), x_.size, spectra.cols()));
      return spectra;
    }
    for (Index line = 0; line < spectra.cols(); ++line) fft_.fwd(&spectra(0, line), &u(line * x_.size), x_.size);
    return spectra;
  }

  void from_waves(Eigen::MatrixXcd& spectra, VectorXd& u, Side side) {
    if (waves_) {
      u.setZero();
      add_product(MatrixXd::Map(u.data(), x_.size, spectra.cols()), side == Side::density ? from_values_ : from_masses_,
                  parts(spectra).topRows(x_.size), true);
      return;
    }
    spectra.row(x_.modes()).setZero();
    for (Index line = 0; line < spectra.cols(); ++line) fft_.inv(&u(line * x_.size), &spectra(0, line), x_.size);
  }

  /// The real and imaginary parts, in alternate rows.
  static Eigen::Map<MatrixXd> parts(Eigen::MatrixXcd& spectra) {
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): the standard fixes this layout of std::complex
    return {reinterpret_cast<double*>(spectra.data()), 2 * spectra.rows(), spectra.cols()};
  }

  /// For a density c(v) cos kx + s(v) sin kx, let J reverse v. Then c + Js and Jc - s both evolve by the real matrix
  /// λ(R - I) - k diag(v) J.
  void fly(const Flight& by_mode, VectorXd& u, Side side) {
    work_.spend(waves_ ? real(size()) * (5 + real(x_.size + v_.size) / 3) : cost_of_transforms());
    const Index m = regimes();
    Eigen::MatrixXcd spectra = to_waves(u, side);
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
    from_waves(spectra, u, side);
  }

  void damp(const MatrixXd& on_densities, VectorXd& u, Side side) {
    work_.spend(real(size() * v_.size) / 2);
    const MatrixXd on_rows = side == Side::density ? on_densities.transpose() : on_densities;
    for (Index i = 0; i < regimes(); ++i) sheet(u, i) = multiply(sheet(u, i), on_rows);
  }

  void kick(const Kick& factors, VectorXd& u, Side side) {
    work_.spend(cost_of_transforms());
    if (side == Side::function) u.array() *= factors.survival.array();
    VectorXd line(v_.size);
    Eigen::VectorXcd spectrum(v_.modes() + 1);
    auto multiplier = factors.multipliers.begin();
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
    if (side == Side::density) u.array() *= factors.survival.array();
  }

  void switch_regimes(const Switching& by_position, VectorXd& u, Side side) const {
    work_.spend(2 * real(size() * regimes()));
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

  PositionGrid grid_;
  PeriodicAxis x_;  // in the grid's s
  PeriodicAxis v_;
  std::optional<MappedFourierBasis> waves_;
  MatrixXd from_masses_;  // to the waves; its transpose leads back to a function's values
  MatrixXd from_values_;  // and the converse
  MatrixXd forces_;       // U', by position and regime
  VectorXd absorbing_;    // from 0 in the bulk to 1 far out
  std::map<std::pair<Substep, Duration>, Flight> flights_;
  std::map<std::pair<Substep, Duration>, MatrixXd> dampings_;
  std::map<Duration, Kick> kicks_;
  std::map<Duration, Switching> switchings_;
  Eigen::FFT<double> fft_;
};

}  // namespace

std::unique_ptr<Discretisation> fourier_collocation(const Level& level) {
  if (level.index > 8) return nullptr;
  const auto regimes = static_cast<double>(level.reference.regimes());
  level.work.spend(1e6 * regimes);
  PositionGrid grid = position_grid(level);
  const double speed = std::sqrt(2 * (grid.energy_cut + 3));
  // Passes and narrow neighbours leave fine detail in v.
  const double wavenumber =
      grid.stretch.is_even() ? 6 * std::pow(1.18, level.index) : 7.5 * std::pow(1.22, level.index);
  const PeriodicAxis v({-speed, speed}, wavenumber);
  const double positions = real(grid.s.size);
  level.work.spend(positions * (3 * std::pow(real(v.size), 3) + 10 * std::pow(regimes, 3)));
  if (!grid.stretch.is_even()) level.work.spend(15 * std::pow(positions, 3));
  return std::make_unique<FourierCollocation>(level, std::move(grid), v);
}

}  // namespace shmc::verify::spectral
