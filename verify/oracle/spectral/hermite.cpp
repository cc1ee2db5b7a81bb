// Hermite-Galerkin for Gaussian components. In regime i, y is the position whitened along the principal axes and w is
// the velocity along the same axes. The basis H_α(y) H_β(w) / √π_i, cut at |α| + |β| ≤ N, is orthonormal under μ. It
// serves functions, and densities relative to μ.
//
// On functions, with lowering operators b for y and a for w,
//   E = Σ ω_k (a_k + a_k†) b_k + λ (cos^|β| φ - 1),    B = -Σ ω_k (b_k + b_k†) a_k.
// Neither raises the degree, so both are exact under the cut. Only S is projected.

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <optional>

#include <Eigen/SparseCholesky>

#include "verify/oracle/spectral/discretisation.hpp"
#include "verify/oracle/spectral/hermite_basis.hpp"

namespace shmc::verify::spectral {
namespace {

using Entries = std::vector<Eigen::Triplet<double, Index>>;
using std::numbers::pi;

constexpr double largest_size = 400'000;

/// One component's coordinates.
struct Frame {
  VectorXd mean;
  MatrixXd axes;
  VectorXd frequencies;
  double mass = 0;
  std::vector<MatrixXd> rotations{};  ///< from w to v, by degree

  [[nodiscard]] MatrixXd whitening() const { return frequencies.asDiagonal() * axes.transpose(); }
  [[nodiscard]] MatrixXd colouring() const { return axes * frequencies.cwiseInverse().asDiagonal(); }
  [[nodiscard]] MatrixXd whiten(const MatrixXd& points) const { return multiply(whitening(), points.colwise() - mean); }
  [[nodiscard]] MatrixXd precision() const { return multiply(whitening(), whitening(), true); }
  /// π_i N(x; m, Σ) at whitened points.
  [[nodiscard]] VectorXd density(const MatrixXd& y) const {
    const double peak = mass * frequencies.prod() / std::pow(2 * pi, real(mean.size()) / 2);
    return peak * (-0.5 * y.colwise().squaredNorm().transpose()).array().exp();
  }
};

std::vector<Frame> make_frames(const ReferenceModel& reference, const HermiteBasis& basis) {
  std::vector<Frame> frames;
  Vector log_masses;
  for (const Shape& shape : reference.shapes()) {
    const MatrixXd axes = to_eigen(shape.axes).transpose();
    const VectorXd frequencies = to_eigen(shape.precisions).cwiseSqrt();
    log_masses.push_back(reference.log_weight(frames.size()) - std::log(frequencies.prod()));
    frames.push_back({to_eigen(shape.mean), axes, frequencies, 0, basis.rotations(axes)});
  }
  const VectorXd masses = (to_eigen(log_masses).array() - std::ranges::max(log_masses)).exp();
  for (Index i = 0; Frame & frame : frames) frame.mass = masses(i++) / masses.sum();
  return frames;
}

/// A sparse matrix with every row padded to one length, so that its product has no branch to mispredict.
class PaddedRows {
 public:
  PaddedRows() = default;
  PaddedRows(Index size, Index width, const Entries& entries, bool transposed)
      : width_(width), slots_(static_cast<std::size_t>(size * width)) {
    std::vector<Index> filled(static_cast<std::size_t>(size));
    for (const auto& entry : entries) {
      const Index row = transposed ? entry.col() : entry.row();
      const Index slot = row * width + filled[static_cast<std::size_t>(row)]++;
      slots_[static_cast<std::size_t>(slot)] = {transposed ? entry.row() : entry.col(), entry.value()};
    }
  }

  /// term ← factor · A previous, and sum ← sum + term. Gives |term|².
  double add_term(double factor, const VectorXd& previous, VectorXd& term, VectorXd& sum) const {
    double square = 0;
    const Slot* slot = slots_.data();
    for (Index row = 0; row < term.size(); ++row, slot += width_) {
      double product = slot->value * previous(slot->column);
      for (Index k = 1; k < width_; k += 2) {
        product += slot[k].value * previous(slot[k].column) + slot[k + 1].value * previous(slot[k + 1].column);
      }
      product *= factor;
      term(row) = product;
      sum(row) += product;
      square += product * product;
    }
    return square;
  }

  [[nodiscard]] double cost() const { return 1.5 * real(std::ssize(slots_)); }

 private:
  struct Slot {
    Index column = 0;
    double value = 0;
  };

  Index width_ = 1;  // odd
  std::vector<Slot> slots_;
};

/// A generator G, held as G + shift, which has no negative diagonal to cancel in its Taylor series.
class SparseGenerator {
 public:
  SparseGenerator() = default;
  SparseGenerator(Index size, Index width, const Entries& shifted, double shift)
      : on_functions_(size, width, shifted, false), on_densities_(size, width, shifted, true), shift_(shift) {}

  [[nodiscard]] VectorXd generate(const VectorXd& density) const {
    VectorXd term(density.size());
    VectorXd sum = -shift_ * density;
    on_densities_.add_term(1, density, term, sum);
    return sum;
  }

  void advance(double t, VectorXd& u, Side side, Work& work) const {
    const PaddedRows& matrix = side == Side::function ? on_functions_ : on_densities_;
    const double pieces = std::max(1.0, std::ceil(shift_ * t / 100));  // keeps exp(shift · t) in range
    t /= pieces;
    VectorXd next(u.size());
    for (Index piece = 0; real(piece) < pieces; ++piece) {
      VectorXd term = u;
      double square = u.squaredNorm();
      const double negligible = 1e-28 * square * std::exp(2 * shift_ * t);
      for (Index order = 1; real(order) <= shift_ * t || square > negligible; ++order) {
        work.spend(matrix.cost());
        square = matrix.add_term(t / real(order), term, next, u);
        term.swap(next);
      }
      u *= std::exp(-shift_ * t);
    }
  }

 private:
  PaddedRows on_functions_;
  PaddedRows on_densities_;
  double shift_ = 0;
};

class HermiteGalerkin final : public Splitting {
 public:
  HermiteGalerkin(const Rung& rung, Index degree)
      : Splitting(rung),
        degree_(degree),
        energy_cut_(15 + real(degree) + rung.headroom),
        basis_(dimension(), degree),
        frames_(make_frames(reference_, basis_)) {
    for (Index n = 0; n <= degree; ++n) block_starts_.push_back(block_starts_.back() + rows(n) * columns(n));
    one_.setZero(regimes() * block_starts_.back());
    for (Index i = 0; i < regimes(); ++i) one_(begin(i)) = std::sqrt(frame(i).mass);
    gibbs_ = one_;
    assemble_flight_and_kick();
    switching_ = project_switching(duration(problem_.scheme, 'S', problem_.h));
  }

  [[nodiscard]] std::string description() const override {
    return "Hermite-Galerkin, degree " + std::to_string(degree_);
  }

  [[nodiscard]] VectorXd start() const override {
    const State state = starting_state(problem_.model);
    const auto i = static_cast<Index>(state.regime);
    const MatrixXd in_y = basis_.evaluate(frame(i).whiten(to_eigen(state.position)));
    const MatrixXd in_w = basis_.evaluate(multiply(frame(i).axes, to_eigen(state.velocity), true));
    VectorXd u = VectorXd::Zero(size());
    for_each_mode([&](Index alpha, Index beta) { u(at(i, alpha, beta)) = in_y(alpha) * in_w(beta); });
    return u / std::sqrt(frame(i).mass);
  }

  [[nodiscard]] VectorXd function(const Statistic& statistic) const override {
    VectorXd u = VectorXd::Zero(size());
    for (Index i = 0; i < regimes(); ++i) {
      u.segment(begin(i), basis_.size()) = std::sqrt(frame(i).mass) * expand(statistic, i);
    }
    return u;
  }

  /// A step's shear inflates a density's high coefficients, which smooth functions hardly see.
  [[nodiscard]] VectorXd emphasis() const override {
    const double growth = 1 + problem_.h * std::sqrt(reference_.curvature()) / 2;
    VectorXd weights(size());
    for (Index i = 0; i < regimes(); ++i) {
      for_each_mode([&](Index alpha, Index beta) {
        const Index excess = std::max<Index>(basis_.degree(alpha) + basis_.degree(beta) - degree_ / 3, 0);
        weights(at(i, alpha, beta)) = std::pow(growth, -real(excess));
      });
    }
    return weights;
  }

  /// 1 / (1 - e^z) ≈ 1/2 - 1/z, with z = h (E + B - σ). The shift σ stands in for S.
  VectorXd precondition(const VectorXd& u, Side side) override {
    if (!resolvent_) return u;
    work_.spend(100 * real(size()));
    VectorXd solved = u;
    if (side == Side::function) solved.array() *= parity_.array();
    solved = resolvent_->solve(solved);
    if (side == Side::density) solved.array() *= parity_.array();
    return u / 2 + solved / problem_.h;
  }

  VectorXd generate(char letter, const VectorXd& density) override {
    if (letter != 'S') return (letter == 'E' ? flight_ : kick_).generate(density);
    if (switching_generator_.empty()) switching_generator_ = project_switching(std::nullopt);
    return mix(switching_generator_, density, Side::density);
  }

  [[nodiscard]] Table tabulate(const VectorXd& u, Index i, Side side) const override {
    const double spacing = 2 * pi / (2 * std::sqrt(real(degree_)) + 5) / (dimension() == 1 ? 10 : 1);
    const MatrixXd points = lattice_ball(dimension(), spacing, dimension() == 1 ? 8 : 6);
    work_.spend(real(points.cols() * points.cols()) * (10 + real(basis_.size()) / 2));
    MatrixXd polynomials = basis_.evaluate(points);
    const VectorXd squares = points.colwise().squaredNorm();
    double factor = 1 / std::sqrt(frame(i).mass);
    if (side == Side::density) {
      polynomials.array().colwise() *= (-0.5 * squares.array()).exp();
      factor *= frame(i).mass * std::pow(spacing * spacing / (2 * pi), real(dimension()));
    }
    MatrixXd coefficients = MatrixXd::Zero(basis_.size(), basis_.size());
    for_each_mode([&](Index alpha, Index beta) { coefficients(alpha, beta) = factor * u(at(i, alpha, beta)); });
    return {multiply(frame(i).colouring(), points).colwise() + frame(i).mean, squares,
            sandwich(polynomials, coefficients)};
  }

 private:
  /// An operator that acts on position and regime alone, as a matrix for each pair of regimes that it couples.
  using Coupling = std::map<std::pair<Index, Index>, MatrixXd>;

  [[nodiscard]] const Frame& frame(Index i) const { return frames_[static_cast<std::size_t>(i)]; }

  // A regime's coefficients of velocity degree n form a block, with a row for each α and a column for each β.
  [[nodiscard]] Index rows(Index n) const { return basis_.up_to(degree_ - n); }
  [[nodiscard]] Index columns(Index n) const { return basis_.up_to(n) - basis_.up_to(n - 1); }
  [[nodiscard]] Index block(Index i, Index n) const { return begin(i) + block_starts_[static_cast<std::size_t>(n)]; }
  [[nodiscard]] Index at(Index i, Index alpha, Index beta) const {
    const Index n = basis_.degree(beta);
    return block(i, n) + (beta - basis_.up_to(n - 1)) * rows(n) + alpha;
  }

  void for_each_mode(const std::function<void(Index alpha, Index beta)>& visit) const {
    for (Index beta = 0; beta < basis_.size(); ++beta) {
      for (Index alpha = 0; alpha < rows(basis_.degree(beta)); ++alpha) visit(alpha, beta);
    }
  }

  void advance(char letter, VectorXd& u, Side side) override {
    if (letter == 'S') {
      u += mix(switching_, u, side);
    } else {
      (letter == 'E' ? flight_ : kick_).advance(duration(problem_.scheme, letter, problem_.h), u, side, work_);
    }
  }

  void assemble_flight_and_kick() {
    const Refreshment& refreshment = problem_.model.refreshment;
    Entries flight;
    Entries kick;
    parity_.resize(size());
    for (Index i = 0; i < regimes(); ++i) {
      for_each_mode([&](Index alpha, Index beta) {
        const Index from = at(i, alpha, beta);
        parity_(from) = basis_.degree(beta) % 2 == 0 ? 1 : -1;
        flight.emplace_back(from, from,
                            refreshment.rate * std::pow(std::cos(refreshment.angle), real(basis_.degree(beta))));
        const auto couple = [&](Entries& entries, Index to_alpha, Index to_beta, double weight) {
          if (weight != 0) entries.emplace_back(at(i, to_alpha, to_beta), from, weight);
        };
        for (Index k = 0; k < dimension(); ++k) {
          const double omega = frame(i).frequencies(k);
          const double p = basis_.power(k, alpha);
          const double q = basis_.power(k, beta);
          couple(flight, basis_.lowered(k, alpha), basis_.lowered(k, beta), omega * std::sqrt(p * q));
          couple(flight, basis_.lowered(k, alpha), basis_.raised(k, beta), omega * std::sqrt(p * (q + 1)));
          couple(kick, basis_.lowered(k, alpha), basis_.lowered(k, beta), -omega * std::sqrt(p * q));
          couple(kick, basis_.raised(k, alpha), basis_.lowered(k, beta), -omega * std::sqrt((p + 1) * q));
        }
      });
    }
    flight_ = SparseGenerator(size(), 2 * dimension() + 1, flight, refreshment.rate);
    kick_ = SparseGenerator(size(), 2 * dimension() + 1, kick, 0);
    flight.insert(flight.end(), kick.begin(), kick.end());
    prepare_resolvent(flight);
  }

  /// E + B keeps each α_k + β_k, so its factors fill in little. Reversing the velocity makes σ - E - B symmetric and
  /// quasi-definite, which LDL' factorises without pivoting. A step stretches degree n by about exp(n h²ω²/8) more than
  /// the continuous flow does; where that is large the resolvent is no guide, and P mixes fast without one.
  void prepare_resolvent(const Entries& shifted_dynamics) {
    const double rate = problem_.model.refreshment.rate;
    if (rate == 0 || real(degree_) * problem_.h * problem_.h * reference_.curvature() / 8 > 1.5) return;
    double slowest = rate;
    for (const Frame& each : frames_) slowest = std::min(slowest, each.frequencies.minCoeff());
    Entries entries;
    for (const auto& entry : shifted_dynamics) {
      const double shift = entry.row() == entry.col() ? 0.1 * slowest + rate : 0;
      entries.emplace_back(entry.row(), entry.col(), parity_(entry.row()) * (shift - entry.value()));
    }
    Eigen::SparseMatrix<double> matrix(size(), size());
    matrix.setFromTriplets(entries.begin(), entries.end());
    matrix.prune(0.0);
    resolvent_.emplace(matrix);
    if (resolvent_->info() != Eigen::Success) resolvent_.reset();  // GMRES then runs without a preconditioner
  }

  /// exp(tQ) - I, or Q without a time. With F_ij = ρ_i exp(tQ)_ij it is the form Σ_{i≠j} ∫ F_ij f_i (g_j - g_i) dx.
  /// Each pair has one lattice for both directions, so mass and μ are kept to rounding whatever the quadrature's error.
  [[nodiscard]] Coupling project_switching(std::optional<double> t) const {
    Coupling coupling;
    for (Index i = 0; i < regimes(); ++i) coupling[{i, i}].setZero(basis_.size(), basis_.size());
    for (Index i = 0; i < regimes(); ++i) {
      for (Index j = 0; j < i; ++j) add_pair(coupling, i, j, t);
    }
    return coupling;
  }

  void add_pair(Coupling& coupling, Index i, Index j, std::optional<double> t) const {
    auto [points, cell] = overlap(frame(i), frame(j));
    if (points.cols() == 0) return;
    work_.spend(real(points.cols()) * (3000 + 10 * std::pow(real(regimes()), 3)));
    VectorXd forth = cell * frame(i).density(frame(i).whiten(points));
    VectorXd back = cell * frame(j).density(frame(j).whiten(points));
    for (Index p = 0; p < points.cols(); ++p) {
      const MatrixXd transition = to_eigen(switching(points.col(p), t));
      forth(p) *= transition(i, j);
      back(p) *= transition(j, i);
    }
    const double negligible = std::exp(-energy_cut_) * (forth + back).maxCoeff();
    Index kept = 0;
    for (Index p = 0; p < points.cols(); ++p) {
      if (!(forth(p) + back(p) > negligible)) continue;
      points.col(kept) = points.col(p);
      forth(kept) = forth(p);
      back(kept++) = back(p);
    }
    work_.spend(real(kept * basis_.size() * basis_.size()) * 1.5);

    const MatrixXd in_i = basis_.evaluate(frame(i).whiten(points.leftCols(kept))) / std::sqrt(frame(i).mass);
    const MatrixXd in_j = basis_.evaluate(frame(j).whiten(points.leftCols(kept))) / std::sqrt(frame(j).mass);
    const MatrixXd leaving_i = forth.head(kept).asDiagonal() * in_i;
    const MatrixXd leaving_j = back.head(kept).asDiagonal() * in_j;
    coupling[{i, i}] -= multiply(leaving_i, in_i, true);
    coupling[{j, j}] -= multiply(leaving_j, in_j, true);
    coupling[{i, j}] = multiply(leaving_i, in_j, true);
    // The families are in detailed balance. A user's own rates need not be.
    coupling[{j, i}] = problem_.model.rates.custom ? multiply(leaving_j, in_i, true) : coupling[{i, j}].transpose();
  }

  /// Nodes and weight of the trapezoidal rule where neither component is negligible, whitened for their product.
  [[nodiscard]] std::pair<MatrixXd, double> overlap(const Frame& a, const Frame& b) const {
    const auto [squares, axes] = symmetric_eigensystem(from_eigen(a.precision() + b.precision()));
    const Frame both{a.mean, to_eigen(axes).transpose(), to_eigen(squares).cwiseSqrt()};
    const MatrixXd colouring = both.colouring();
    const VectorXd pull = multiply(b.precision(), b.mean - a.mean);
    const VectorXd centre = a.mean + multiply(colouring, multiply(colouring, pull, true));
    // A product of two basis functions has wavenumbers up to 2√N. The rest is for the rates.
    const double spacing = 2 * pi / (2.2 * std::sqrt(real(degree_)) + 5) / (dimension() == 1 ? 8 : 1);
    MatrixXd points =
        multiply(colouring, lattice_ball(dimension(), spacing, std::sqrt(4 * energy_cut_))).colwise() + centre;
    work_.spend(100 * real(points.cols()));
    const MatrixXd in_a = a.whiten(points);
    const MatrixXd in_b = b.whiten(points);
    Index kept = 0;
    for (Index p = 0; p < points.cols(); ++p) {
      if (std::max(in_a.col(p).squaredNorm(), in_b.col(p).squaredNorm()) < 2 * energy_cut_) {
        points.col(kept++) = points.col(p);
      }
    }
    return {points.leftCols(kept), std::pow(spacing, real(dimension())) / both.frequencies.prod()};
  }

  /// The velocity is turned to the common axes, on which the coupling is the same for every β, and back.
  [[nodiscard]] VectorXd mix(const Coupling& coupling, const VectorXd& u, Side side) const {
    VectorXd result = VectorXd::Zero(size());
    for (Index n = 0; n <= degree_; ++n) {
      const Index r = rows(n);
      const Index c = columns(n);
      work_.spend(real(std::ssize(coupling) * r * r * (c + 1)) / 2);
      const auto rotation = [&](Index i) -> const MatrixXd& { return frame(i).rotations[static_cast<std::size_t>(n)]; };
      MatrixXd before = MatrixXd::Zero(regimes() * r, c);
      MatrixXd after = before;
      for (Index i = 0; i < regimes(); ++i) {
        add_product(before.middleRows(i * r, r), MatrixXd::Map(u.data() + block(i, n), r, c), rotation(i).transpose());
      }
      for (const auto& [pair, matrix] : coupling) {
        const auto [to, from] = side == Side::function ? pair : std::pair(pair.second, pair.first);
        add_product(after.middleRows(to * r, r), matrix.topLeftCorner(r, r), before.middleRows(from * r, r),
                    side == Side::density);
      }
      for (Index i = 0; i < regimes(); ++i) {
        add_product(MatrixXd::Map(&result(block(i, n)), r, c), after.middleRows(i * r, r), rotation(i));
      }
    }
    return result;
  }

  /// The coefficients of φ in regime i. Each statistic is a sum of functions of one linear form.
  [[nodiscard]] VectorXd expand(const Statistic& statistic, Index i) const {
    using Kind = Statistic::Kind;
    const auto index = static_cast<Index>(statistic.index);
    VectorXd coefficients = VectorXd::Zero(basis_.size());
    if (statistic.kind == Kind::regime_mass) {
      coefficients(0) = i == index ? 1 : 0;
      return coefficients;
    }
    if (statistic.kind == Kind::squared_norm) {
      for (std::size_t k = 0; k < problem_.model.mixture.dimension(); ++k) {
        coefficients += expand({Kind::coordinate_square, k}, i);
      }
      return coefficients;
    }
    const bool is_half_space = statistic.kind == Kind::half_space;
    const VectorXd form = is_half_space ? to_eigen(statistic.normal) : VectorXd::Unit(dimension(), index);
    const VectorXd direction = multiply(frame(i).colouring(), form, true);
    const double m = form.dot(frame(i).mean);
    const double s = direction.norm();
    VectorXd profile = to_eigen(Vector{m, s});
    if (statistic.kind == Kind::coordinate_square) {
      profile = to_eigen(Vector{m * m + s * s, 2 * m * s, std::numbers::sqrt2 * s * s});
    }
    if (is_half_space) profile = step_profile((statistic.offset - m) / s);
    return basis_.ridge(direction / s, profile);
  }

  /// The Hermite coefficients of 1{y > edge}.
  [[nodiscard]] VectorXd step_profile(double edge) const {
    edge = std::clamp(edge, -40.0, 40.0);
    const MatrixXd values = hermite_polynomials(to_eigen(Vector{edge}), degree_);
    VectorXd profile(degree_ + 1);
    profile(0) = std::erfc(edge / std::numbers::sqrt2) / 2;
    for (Index n = 1; n <= degree_; ++n) {
      profile(n) = std::exp(-edge * edge / 2) * values(n - 1) / std::sqrt(2 * pi * real(n));
    }
    return profile;
  }

  Index degree_;
  double energy_cut_;  // switching is off where its flux is below exp(-energy_cut_) of the peak
  HermiteBasis basis_;
  std::vector<Frame> frames_;
  std::vector<Index> block_starts_{0};
  VectorXd parity_;  // (-1)^|β|
  SparseGenerator flight_;
  SparseGenerator kick_;
  Coupling switching_;
  Coupling switching_generator_;
  std::optional<Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>> resolvent_;
};

}  // namespace

std::unique_ptr<Discretisation> hermite_galerkin(const Rung& rung) {
  static const std::vector<std::vector<Index>> degrees_by_dimension = {
      {12, 16, 20, 26, 32, 40, 50, 62, 76}, {6, 8, 10, 12, 16, 20, 24, 28, 32, 36}, {4, 6, 8, 10, 12, 14}};
  const Mixture& mixture = rung.problem.model.mixture;
  const std::vector<Index>& degrees = degrees_by_dimension[mixture.dimension() - 1];
  if (rung.level >= degrees.size()) return nullptr;
  const Index degree = degrees[rung.level];
  auto size = static_cast<double>(mixture.regimes());
  for (Index k = 1; k <= 2 * static_cast<Index>(mixture.dimension()); ++k) size *= real(degree + k) / real(k);
  if (size > largest_size) throw Unsolvable("the problem needs too many unknowns");
  rung.work.spend(2000 * size + 1e5 * std::pow(static_cast<double>(mixture.regimes()), 2));
  return std::make_unique<HermiteGalerkin>(rung, degree);
}

}  // namespace shmc::verify::spectral
