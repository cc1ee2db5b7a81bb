#include "verify/oracle/lyapunov.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/error.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/flight_law.hpp"

// Along a regime's principal axes EBE acts on each coordinate alone, and W is a sum of one quadratic a coordinate. So
// its expectation is found by pulling each quadratic back through the three substeps.

namespace shmc::verify {
namespace {

/// The coefficients of a polynomial in one coordinate's x and v.
struct PhasePolynomial {
  double xx = 0, xv = 0, vv = 0, x = 0, v = 0, one = 0;

  [[nodiscard]] double at(double q, double p) const {
    return xx * q * q + xv * q * p + vv * p * p + x * q + v * p + one;
  }
  [[nodiscard]] double determinant() const { return xx * vv - xv * xv / 4; }
  /// For a definite quadratic.
  [[nodiscard]] double extremum() const { return one - (vv * x * x - xv * x * v + xx * v * v) / (4 * determinant()); }
  [[nodiscard]] PhasePolynomial minus(double factor, const PhasePolynomial& g) const {
    return {xx - factor * g.xx, xv - factor * g.xv, vv - factor * g.vv,
            x - factor * g.x,   v - factor * g.v,   one - factor * g.one};
  }
};

/// The least of f / g far from the origin, for a positive definite g: the smaller root of det(f - r g) = 0.
double min_ratio(const PhasePolynomial& f, const PhasePolynomial& g) {
  const double mean = (f.xx * g.vv + f.vv * g.xx - f.xv * g.xv / 2) / (2 * g.determinant());
  const double product = f.determinant() / g.determinant();
  const double spread = std::sqrt(std::max(0.0, mean * mean - product));
  return mean > 0 ? product / (mean + spread) : mean - spread;  // neither form cancels
}

struct Mode {
  double precision;
  double mean;
};

std::vector<Mode> modes(const Shape& shape) {
  std::vector<Mode> all;
  all.reserve(shape.mean.size());
  for (std::size_t k = 0; k < shape.mean.size(); ++k) {
    all.push_back({shape.precisions[k], dot(shape.axes.row(k), shape.mean)});
  }
  return all;
}

PhasePolynomial term(const Lyapunov& w, const Mode& mode) {
  const double p = w.with_energy ? mode.precision : 0;
  return {w.a + p, w.c, 1, -2 * p * mode.mean, 0, p * mode.mean * mode.mean};
}

class Step {
 public:
  Step(const Refreshment& refreshment, double h)
      : h_(h),
        coefficients_(flight_moments(refreshment.rate * h / 2, std::cos(refreshment.angle), 0, 1, 2)),
        noise_(
            flight_moments(refreshment.rate * h / 2, std::cos(refreshment.angle), std::sin(refreshment.angle), 0, 2)) {}

  [[nodiscard]] PhasePolynomial through_flight(const PhasePolynomial& f) const {
    const double t = h_ / 2;
    const auto second_order = [&](const Matrix& m) {
      return f.xx * t * t * m(2, 0) + f.xv * t * m(1, 1) + f.vv * m(0, 2);
    };
    const double travel = t * coefficients_(1, 0);
    const double decay = coefficients_(0, 1);
    return {f.xx, 2 * f.xx * travel + f.xv * decay, second_order(coefficients_),
            f.x,  f.x * travel + f.v * decay,       f.one + second_order(noise_)};
  }

  [[nodiscard]] PhasePolynomial pull_back(const PhasePolynomial& after, const Mode& mode) const {
    const PhasePolynomial f = through_flight(after);
    const double s = -h_ * mode.precision;  // the kick is v ← v + s x + r
    const double r = -s * mode.mean;
    return through_flight({f.xx + f.xv * s + f.vv * s * s, f.xv + 2 * f.vv * s, f.vv,
                           f.x + f.xv * r + 2 * f.vv * s * r + f.v * s, f.v + 2 * f.vv * r,
                           f.one + f.vv * r * r + f.v * r});
  }

 private:
  double h_;
  Matrix coefficients_;
  Matrix noise_;
};

/// The rates at which refreshment damps E v and E v².
double momentum_damping(const Refreshment& r) { return 2 * r.rate * std::pow(std::sin(r.angle / 2), 2); }
double energy_damping(const Refreshment& r) { return r.rate * std::pow(std::sin(r.angle), 2); }

double contraction(const ReferenceModel& reference, const Lyapunov& w, double h) {
  const Step step(reference.model().refreshment, h);
  double least = HUGE_VAL;
  for (const Shape& shape : reference.shapes()) {
    for (const Mode& mode : modes(shape)) {
      const PhasePolynomial f = term(w, mode);
      least = std::min(least, min_ratio(f.minus(1, step.pull_back(f, mode)), f) / h);
    }
  }
  return least;
}

/// Bounds the force that a ripple adds.
double ripple_force(const Shape& shape) {
  const Perturbation& p = shape.perturbation;
  return std::abs(p.ripple_amplitude * p.ripple_frequency) * std::sqrt(shape.mean.size());
}

/// The c₂ of EBE at one h, when its Gaussian part is held to the rate 2c₁. A ripple moves v by at most h r, so by
/// Young's inequality it multiplies E (W - 1) by 1 + c₁h, which leaves the rate c₁, and adds (h + 1/c₁) h r² at most,
/// times the coefficient of v² after the kick.
double offset(const ReferenceModel& reference, const Lyapunov& w, double c1, double h) {
  const Step step(reference.model().refreshment, h);
  double largest = 0;
  for (const Shape& shape : reference.shapes()) {
    double gaussian = 0;
    double weight = 0;
    for (const Mode& mode : modes(shape)) {
      const PhasePolynomial f = term(w, mode);
      gaussian += step.pull_back(f, mode).minus(1 - 2 * c1 * h, f).extremum() / h;
      weight = std::max(weight, step.through_flight(f).vv);
    }
    largest = std::max(largest, (1 + c1 * h) * gaussian + (h + 1 / c1) * std::pow(ripple_force(shape), 2) * weight);
  }
  return c1 + largest;
}

/// The `switching_growth` of rates with q_ij ≤ min(1, R e⁻ᵘ), for u = U_j - U_i and R = w_j / w_i. They have
/// q_ij u ≤ max(1, log R).
double growth_below_metropolis(const ReferenceModel& reference) {
  const auto depth = [&](std::size_t i) { return reference.shapes()[i].ripple_depth(); };
  double largest = 0;
  for (std::size_t i = 0; i < reference.regimes(); ++i) {
    double sum = 0;
    for (std::size_t j = 0; j < reference.regimes(); ++j) {
      if (j != i) sum += std::max(1.0, reference.log_weight(j) - reference.log_weight(i) + depth(i) + depth(j));
    }
    largest = std::max(largest, 2 * reference.model().rates.scale * sum);
  }
  return largest;
}

/// Bounds Σ_j q_ij (W_j - W_i) when W holds 2U.
double switching_growth(const ReferenceModel& reference) {
  switch (reference.model().rates.family) {
    case RateFamily::gibbs:
    case RateFamily::barker:
    case RateFamily::metropolis: return growth_below_metropolis(reference);
    case RateFamily::density:  // q_ij (U_j - U_i) ≤ w_j U_j exp(-U_j) ≤ w_j / e
      return 2 * reference.rate_bound() / std::exp(1.0);
  }
  throw InputError("unknown rate family");
}

/// W - E W(next) is a difference of terms of the size of W, each rounded by a few parts in 1e16. So a step must take
/// this share of W for its rate to have three digits.
constexpr double min_contraction = 1e-12;

std::optional<Drift> drift_below(const ReferenceModel& reference, const Lyapunov& w, double h0, double limit) {
  Drift drift{w, h0, limit, 0, {}};
  for (int k = 0; k <= 24; ++k) {
    const double h = h0 * std::exp2(-k / 2.0);
    if (limit * h < min_contraction) break;
    const double rate = contraction(reference, w, h);
    if (!(rate > limit / 2)) return std::nullopt;
    drift.contraction.emplace_back(h, rate);
    drift.c1 = std::min(drift.c1, rate);
  }
  if (drift.contraction.empty()) return std::nullopt;
  // Half of the contraction pays for the means, and half of the rest for the ripples. The lemma wants c₁ < 1.
  drift.c1 = std::min(drift.c1 / 4, 0.5);
  for (const auto& [h, rate] : drift.contraction) drift.c2 = std::max(drift.c2, offset(reference, w, drift.c1, h));
  if (w.with_energy) drift.c2 += switching_growth(reference);
  return drift;
}

}  // namespace

std::optional<Constants> find_constants(const ReferenceModel& reference) {
  Constants found{reference.curvature(), HUGE_VAL, 0, 0, 0};
  for (const Shape& shape : reference.shapes()) {
    if (!shape.exact) return std::nullopt;
    if (shape.perturbation.quartic > 0) found.lipschitz = HUGE_VAL;
    found.kappa_limit = std::min(found.kappa_limit, shape.precisions.back());
  }
  const Refreshment& refreshment = reference.model().refreshment;
  const Refreshment unit{1, refreshment.angle};
  found.least_rate = std::sqrt(2 / found.kappa_limit) * found.lipschitz *
                     std::max(2 / energy_damping(unit), 1 / (2 * momentum_damping(unit)));
  found.kappa = found.kappa_limit * (refreshment.rate > found.least_rate ? found.least_rate / refreshment.rate : 0.9);
  for (const Shape& shape : reference.shapes()) {
    // -x · ∇U ≤ -κ_limit |x|² + (|P m| + r) |x| + b |m|⁴ · 27/64, the last being the most of -4b |x - m|² x · (x - m).
    double pull = 0;
    for (const Mode& mode : modes(shape)) pull += std::pow(mode.precision * mode.mean, 2);
    const double linear = std::pow(std::sqrt(pull) + ripple_force(shape), 2) / (4 * (found.kappa_limit - found.kappa));
    const double quartic = shape.perturbation.quartic * std::pow(dot(shape.mean, shape.mean), 2) * 27 / 64;
    found.ell = std::max(found.ell, linear + quartic);
  }
  return found;
}

double Lyapunov::operator()(const ReferenceModel& reference, const State& state) const {
  const auto& [x, v, regime] = state;
  const double energy = with_energy ? 2 * reference.shapes()[regime].quadratic_energy(x) : 0;
  return 1 + a * dot(x, x) + dot(v, v) + c * dot(x, v) + energy;
}

// From the generator. The rate is concave in the precision, so the extremes decide.
double limiting_contraction(const ReferenceModel& reference, const Lyapunov& w) {
  const double momentum = momentum_damping(reference.model().refreshment);
  const double energy = energy_damping(reference.model().refreshment);
  double least = HUGE_VAL;
  for (const Shape& shape : reference.shapes()) {
    for (const double p : {shape.precisions.front(), shape.precisions.back()}) {
      const PhasePolynomial f = term(w, {p, 0});
      if (!(f.determinant() > 0)) return -HUGE_VAL;
      least = std::min(least, min_ratio({w.c * p, 2 * p + w.c * momentum - 2 * f.xx, energy - w.c}, f));
    }
  }
  return least;
}

Lyapunov lyapunov_by_recipe(const Refreshment& refreshment, const Constants& constants) {
  const double upsilon = constants.lipschitz * std::sqrt(2 / constants.kappa);  // √(L₁/κ), with L₁ = 2L²
  const double momentum = momentum_damping(refreshment);
  const double r = upsilon + std::min(energy_damping(refreshment) - 2 * upsilon, 2 * momentum - upsilon) / 2;
  return {r * momentum / 2, r};
}

// The generator's cross term vanishes at a = c λ(1 - cos φ) / 2 + p, where W with the energy brings its own p.
Lyapunov search_lyapunov(const ReferenceModel& reference, bool with_energy) {
  const Refreshment& refreshment = reference.model().refreshment;
  Lyapunov best{1, 0, with_energy};
  double fastest = -HUGE_VAL;
  for (int i = 1; i < 160; ++i) {
    const double c = energy_damping(refreshment) * std::exp2(-i / 8.0);
    for (int j = 0; j <= (with_energy ? 0 : 100); ++j) {
      const Lyapunov w{c * momentum_damping(refreshment) / 2 + reference.curvature() * j / 100, c, with_energy};
      const double rate = limiting_contraction(reference, w);
      if (rate <= fastest) continue;
      fastest = rate;
      best = w;
    }
  }
  return best;
}

std::optional<Drift> find_drift(const ReferenceModel& reference, const Lyapunov& w) {
  const double limit = limiting_contraction(reference, w);
  if (!(limit > 0)) return std::nullopt;
  const double largest = 1 / std::max({2.0, reference.model().refreshment.rate / 4, std::sqrt(reference.curvature())});
  for (int halvings = 0; halvings < 16; ++halvings) {
    if (auto drift = drift_below(reference, w, std::ldexp(largest, -halvings), limit)) return drift;
  }
  return std::nullopt;
}

double expected_after_step(const ReferenceModel& reference, const Lyapunov& w, const State& state, double h) {
  const Step step(reference.model().refreshment, h);
  const Shape& shape = reference.shapes()[state.regime];
  double sum = 1;
  std::size_t k = 0;
  for (const Mode& mode : modes(shape)) {
    const auto axis = shape.axes.row(k++);
    sum += step.pull_back(term(w, mode), mode).at(dot(axis, state.position), dot(axis, state.velocity));
  }
  return sum;
}

}  // namespace shmc::verify
