// Hermite-Galerkin for Gaussian components, on the space of hermite_space.hpp.
//
// On functions, with lowering operators b for y and a for w,
//   A = Σ ω_k (a_k + a_k†) b_k,    B = -Σ ω_k (b_k + b_k†) a_k,
//   R = λ (cos^|β| φ - 1),         O = -λ (1 - cos φ) |β|,         E = A + R.
// None raises the degree, so all are exact under the cut. Only S is projected.

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "verify/spectral/hermite_switching.hpp"
#include "verify/spectral/sparse_generator.hpp"

namespace shmc::verify::spectral {
namespace {

using Entries = std::vector<SparseEntry>;
using std::numbers::pi;

constexpr double largest_size = 400'000;

/// E + λ, A and B, on functions.
struct Dynamics {
  Entries flight;
  Entries drift;
  Entries kick;
};

Dynamics assemble_dynamics(const HermiteSpace& space, const Refreshment& refreshment) {
  const HermiteBasis& basis = space.basis();
  Dynamics dynamics;
  for (Index i = 0; i < space.regimes(); ++i) {
    const VectorXd& frequencies = space.regime(i).frequencies;
    space.for_each_mode([&](Index alpha, Index beta) {
      const Index from = space.at(i, alpha, beta);
      const double left_by_refreshment = std::pow(std::cos(refreshment.angle), real(basis.degree(beta)));
      dynamics.flight.push_back({from, from, refreshment.rate * left_by_refreshment});
      const auto couple = [&](Entries& entries, Index to_alpha, Index to_beta, double weight) {
        if (weight != 0) entries.push_back({space.at(i, to_alpha, to_beta), from, weight});
      };
      for (Index k = 0; k < frequencies.size(); ++k) {
        const double omega = frequencies(k);
        const double p = basis.power(k, alpha);
        const double q = basis.power(k, beta);
        for (Entries* moving : {&dynamics.flight, &dynamics.drift}) {
          couple(*moving, basis.lowered(k, alpha), basis.lowered(k, beta), omega * std::sqrt(p * q));
          couple(*moving, basis.lowered(k, alpha), basis.raised(k, beta), omega * std::sqrt(p * (q + 1)));
        }
        couple(dynamics.kick, basis.lowered(k, alpha), basis.lowered(k, beta), -omega * std::sqrt(p * q));
        couple(dynamics.kick, basis.raised(k, alpha), basis.lowered(k, beta), -omega * std::sqrt((p + 1) * q));
      }
    });
  }
  return dynamics;
}

/// A diagonal operator, whose entry is a function of |β|.
VectorXd by_velocity_degree(const HermiteSpace& space, const std::function<double(double)>& entry) {
  VectorXd diagonal(space.size());
  for (Index i = 0; i < space.regimes(); ++i) {
    for (Index n = 0; n <= space.degree(); ++n) {
      diagonal.segment(space.block(i, n), space.rows(n) * space.columns(n)).setConstant(entry(real(n)));
    }
  }
  return diagonal;
}

/// A generator of E, A or B, for both sides.
struct GeneratorPair {
  GeneratorPair() = default;
  GeneratorPair(std::size_t size, std::size_t width, const Entries& shifted, double shift)
      : on_functions(size, width, shifted, shift, false), on_densities(size, width, shifted, shift, true) {}

  [[nodiscard]] const SparseGenerator& on(Side side) const {
    return side == Side::function ? on_functions : on_densities;
  }

  SparseGenerator on_functions;
  SparseGenerator on_densities;
};

class HermiteGalerkin final : public Splitting {
 public:
  HermiteGalerkin(const Level& level, Index degree)
      : Splitting(level),
        space_(reference_, degree),
        energy_cut_(15 + real(degree) + level.headroom),
        reversal_(by_velocity_degree(space_, [](double n) { return std::pow(-1, n); })) {
    one_.setZero(space_.size());
    for (Index i = 0; i < regimes(); ++i) one_(begin(i)) = std::sqrt(space_.regime(i).mass);
    gibbs_ = one_;
    const Dynamics dynamics = assemble_dynamics(space_, problem_.model.refreshment);
    const std::size_t width = 2 * reference_.dimension() + 1;
    if (problem_.share_of(Substep::flight) > 0)
      flight_ = GeneratorPair(as_span(one_).size(), width, dynamics.flight, problem_.model.refreshment.rate);
    if (problem_.share_of(Substep::drift) > 0) drift_ = GeneratorPair(as_span(one_).size(), width, dynamics.drift, 0);
    kick_ = GeneratorPair(as_span(one_).size(), width, dynamics.kick, 0);
    resolvent_ = resolvent(dynamics);
  }

  [[nodiscard]] std::string description() const override {
    return "Hermite-Galerkin, degree " + std::to_string(space_.degree());
  }

  [[nodiscard]] VectorXd start() const override {
    const State state = starting_state(problem_.model);
    const auto i = static_cast<Index>(state.regime);
    const RegimeBasis& own = space_.regime(i);
    const MatrixXd in_y = space_.basis().evaluate(own.whiten(to_eigen(state.position)));
    const MatrixXd in_w = space_.basis().evaluate(multiply(own.axes, to_eigen(state.velocity), true));
    VectorXd u = VectorXd::Zero(size());
    space_.for_each_mode([&](Index alpha, Index beta) { u(space_.at(i, alpha, beta)) = in_y(alpha) * in_w(beta); });
    return u / std::sqrt(own.mass);
  }

  [[nodiscard]] VectorXd function(const Statistic& statistic) const override {
    VectorXd u = VectorXd::Zero(size());
    for (Index i = 0; i < regimes(); ++i) {
      if (!has_ridges(statistic)) {
        u.segment(begin(i), space_.basis().size()) = std::sqrt(space_.regime(i).mass) * expand_formula(statistic, i);
        continue;
      }
      for (const Ridge& ridge : ridges(statistic, reference_.dimension(), static_cast<std::size_t>(i))) {
        u.segment(begin(i), space_.basis().size()) += std::sqrt(space_.regime(i).mass) * space_.expand(ridge, i);
      }
    }
    return u;
  }

  /// A step's shear inflates a density's high coefficients, which smooth functions hardly see.
  [[nodiscard]] VectorXd residual_weights() const override {
    const double growth = 1 + problem_.h * std::sqrt(reference_.curvature()) / 2;
    VectorXd weights(size());
    for (Index i = 0; i < regimes(); ++i) {
      space_.for_each_mode([&](Index alpha, Index beta) {
        const Index degree = space_.basis().degree(alpha) + space_.basis().degree(beta);
        const Index excess = std::max<Index>(degree - space_.degree() / 3, 0);
        weights(space_.at(i, alpha, beta)) = std::pow(growth, -real(excess));
      });
    }
    return weights;
  }

  /// 1 / (1 - e^z) ≈ 1/2 - 1/z, with z = h (E + B - σ). The shift σ stands in for S.
  VectorXd precondition(const VectorXd& u, Side side) override {
    if (!resolvent_) return u;
    work_.spend(100 * real(size()));
    VectorXd solved = u;
    if (side == Side::function) solved.array() *= reversal_.array();
    solved = resolvent_(solved);
    if (side == Side::density) solved.array() *= reversal_.array();
    return u / 2 + solved / problem_.h;
  }

  VectorXd generate(Substep substep, VectorXd density) override {
    switch (substep) {
      case Substep::flight: flight_.on_densities.generate(writable(density)); break;
      case Substep::kick: kick_.on_densities.generate(writable(density)); break;
      case Substep::switching: density = projected_switching(as_generator).apply(density, Side::density); break;
      case Substep::drift: drift_.on_densities.generate(writable(density)); break;
      case Substep::refreshment: density.array() *= by_velocity_degree(space_, refreshing()).array(); break;
      case Substep::thermostat: density.array() *= by_velocity_degree(space_, thermalising()).array(); break;
    }
    return density;
  }

  [[nodiscard]] PhaseSpaceTable tabulate(const VectorXd& u, Index i, Side side) const override {
    const HermiteBasis& basis = space_.basis();
    const RegimeBasis& own = space_.regime(i);
    const double wavenumber = 2 * std::sqrt(real(space_.degree())) + 5;
    const double spacing = 2 * pi / wavenumber / (dimension() == 1 ? 10 : 1);
    const MatrixXd points = lattice_ball(dimension(), spacing, dimension() == 1 ? 8 : 6);
    work_.spend(real(points.cols() * points.cols()) * (10 + real(basis.size()) / 2));
    MatrixXd polynomials = basis.evaluate(points);
    const VectorXd squares = points.colwise().squaredNorm();
    double factor = 1 / std::sqrt(own.mass);
    if (side == Side::density) {
      polynomials.array().colwise() *= (-0.5 * squares.array()).exp();
      factor *= own.mass * std::pow(spacing * spacing / (2 * pi), real(dimension()));
    }
    MatrixXd coefficients = MatrixXd::Zero(basis.size(), basis.size());
    space_.for_each_mode(
        [&](Index alpha, Index beta) { coefficients(alpha, beta) = factor * u(space_.at(i, alpha, beta)); });
    return {multiply(own.colouring(), points).colwise() + own.mean, squares, sandwich(polynomials, coefficients)};
  }

 private:
  static std::span<double> writable(VectorXd& u) { return {u.data(), as_span(u).size()}; }

  /// Its coefficients in the H_α(y), by the trapezoidal rule on a lattice that gets finer and wider with the degree.
  [[nodiscard]] VectorXd expand_formula(const Statistic& statistic, Index i) const {
    const auto regime = static_cast<std::size_t>(i);
    require_smooth(statistic, regime);
    const double turning_point = 2 * std::sqrt(real(space_.degree()));
    const double spacing = 2 * pi / (2 * turning_point + 5);
    const MatrixXd points = lattice_ball(dimension(), spacing, std::hypot(turning_point, 6));
    work_.spend(real(points.cols()) * (100 + 5 * real(space_.basis().size())));
    const MatrixXd positions = multiply(space_.regime(i).colouring(), points).colwise() + space_.regime(i).mean;
    VectorXd coefficients = VectorXd::Zero(space_.basis().size());
    for (Index p = 0; p < points.cols(); ++p) {
      const double weighted = std::exp(-points.col(p).squaredNorm() / 2) * statistic(as_span(positions.col(p)), regime);
      coefficients += weighted * space_.basis().evaluate(points.col(p)).transpose();
    }
    return coefficients * std::pow(spacing / std::sqrt(2 * pi), real(dimension()));
  }

  void advance(Substep substep, double t, VectorXd& u, Side side) override {
    switch (substep) {
      case Substep::flight: flight_.on(side).advance(t, writable(u), work_); break;
      case Substep::kick: kick_.on(side).advance(t, writable(u), work_); break;
      case Substep::switching: u += projected_switching(t).apply(u, side); break;
      case Substep::drift: drift_.on(side).advance(t, writable(u), work_); break;
      case Substep::refreshment: damp(refreshing(), t, u); break;
      case Substep::thermostat: damp(thermalising(), t, u); break;
    }
  }

  // The eigenvalues of R and O, by |β|.
  [[nodiscard]] std::function<double(double)> refreshing() const {
    const Refreshment& refreshment = problem_.model.refreshment;
    return [=](double n) { return refreshment.rate * (std::pow(std::cos(refreshment.angle), n) - 1); };
  }
  [[nodiscard]] std::function<double(double)> thermalising() const {
    return [first = refreshing()(1)](double n) { return first * n; };
  }

  void damp(const std::function<double(double)>& eigenvalue, double t, VectorXd& u) {
    work_.spend(2 * real(size()));
    u.array() *= by_velocity_degree(space_, [&](double n) { return std::exp(t * eigenvalue(n)); }).array();
  }

  const HermiteSwitching& projected_switching(Duration t) {
    return switchings_.try_emplace(t, *this, space_, t, energy_cut_).first->second;
  }

  /// E + B keeps each α_k + β_k, so its factors fill in little. Reversing the velocity makes σ - E - B symmetric and
  /// quasi-definite. A step stretches degree n by about exp(n h²ω²/8) more than the continuous flow does; where that is
  /// large the resolvent is no guide, and P mixes fast without one.
  [[nodiscard]] LinearMap resolvent(const Dynamics& dynamics) const {
    const double rate = problem_.model.refreshment.rate;
    const double log_stretch = real(space_.degree()) * problem_.h * problem_.h * reference_.curvature() / 8;
    if (rate == 0 || log_stretch > 1.5) return {};
    double slowest = rate;
    for (Index i = 0; i < regimes(); ++i) slowest = std::min(slowest, space_.regime(i).frequencies.minCoeff());
    const double sigma = 0.1 * slowest;
    Entries entries = dynamics.flight;
    entries.insert(entries.end(), dynamics.kick.begin(), dynamics.kick.end());
    const double thermalised = problem_.share_of(Substep::thermostat);
    const VectorXd o_for_r =
        by_velocity_degree(space_, [&](double n) { return thermalised * (thermalising()(n) - refreshing()(n)); });
    for (auto& [row, column, value] : entries) {
      value = reversal_(row) * ((row == column ? sigma + rate - o_for_r(row) : 0) - value);
    }
    return quasi_definite_inverse(size(), entries);
  }

  HermiteSpace space_;
  double energy_cut_;
  VectorXd reversal_;  // (-1)^|β|, which reverses the velocity
  GeneratorPair flight_;
  GeneratorPair drift_;
  GeneratorPair kick_;
  std::map<Duration, HermiteSwitching> switchings_;
  LinearMap resolvent_;  // may be empty
};

/// The most by which one component is wider than another in any direction.
double widest_ratio(const std::vector<Shape>& shapes) {
  double widest = 1;
  for (const Shape& wide : shapes) {
    for (const Shape& narrow : shapes) {
      Matrix whitened(wide.mean.size(), wide.mean.size());
      for (std::size_t j = 0; j < whitened.rows(); ++j) {
        for (std::size_t k = 0; k < whitened.rows(); ++k) {
          whitened(j, k) =
              dot(narrow.axes.row(j), wide.axes.row(k)) * std::sqrt(narrow.precisions[j] / wide.precisions[k]);
        }
      }
      widest = std::max(widest, spectral_norm(whitened));
    }
  }
  return widest;
}

}  // namespace

std::unique_ptr<Discretisation> hermite_galerkin(const Level& level) {
  static const std::vector<std::vector<Index>> degrees_by_dimension = {
      {12, 16, 20, 26, 32, 40, 50, 62, 76}, {6, 8, 10, 12, 16, 20, 24, 28, 32, 36}, {4, 6, 8, 10, 12, 14}};
  const Mixture& mixture = level.problem.model.mixture;
  const std::vector<Index>& degrees = degrees_by_dimension[mixture.dimension() - 1];
  if (level.index >= degrees.size()) return nullptr;
  // The wider one's polynomials then miss the narrower one at every degree alike, and agree on a wrong answer.
  if (level.index == 0 && widest_ratio(level.reference.shapes()) > 5.5) {
    throw Unsolvable(
        "one component is over five times as wide as another in some direction, which only an aligned frame evens out");
  }
  const Index degree = degrees[level.index];
  auto size = static_cast<double>(mixture.regimes());
  for (Index k = 1; k <= 2 * static_cast<Index>(mixture.dimension()); ++k) size *= real(degree + k) / real(k);
  if (size > largest_size) throw Unsolvable("the problem needs too many unknowns");
  level.work.spend(2000 * size + 1e5 * std::pow(static_cast<double>(mixture.regimes()), 2));
  return std::make_unique<HermiteGalerkin>(level, degree);
}

}  // namespace shmc::verify::spectral
