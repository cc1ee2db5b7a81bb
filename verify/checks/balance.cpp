#include <algorithm>
#include <cmath>
#include <numbers>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/numerics/log_sum_exp.hpp"
#include "verify/oracle/ode.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// The most that two numbers can differ by if their logarithms differ by `log_error`. Below `floor` they have
/// underflowed, or nearly.
double ratio_tolerance(double a, double b, double log_error, double floor) {
  return std::expm1(log_error) * (std::max(std::min(a, b), 0.0) + floor) + floor;
}

/// The library's Q at a point, beside the law of the regime there from independent densities.
struct Site {
  static constexpr double min_share = 1e-290;

  Vector x;
  std::string where;
  Matrix q;
  Vector shares;
  Vector errors;           ///< of each log density
  double total_error = 0;  ///< of the logarithm of their sum, or of the largest
  double fastest = 0;

  [[nodiscard]] double floor() const { return min_share * (1 + fastest); }
  /// Bounds the error of the net flow from i to j.
  [[nodiscard]] double flow_error(std::size_t i, std::size_t j) const {
    return ratio_tolerance(shares[i] * q(i, j), shares[j] * q(j, i), errors[i] + errors[j], floor());
  }
  [[nodiscard]] double share_error(std::size_t i) const {
    return std::min(1.0, ratio_tolerance(shares[i], shares[i], errors[i] + total_error, min_share));
  }
};

double log_density_noise(const ReferenceModel& reference, std::size_t regime, double log_density) {
  return 4 * reference.noise() * (1 + std::abs(log_density) + std::abs(reference.log_weight(regime)));
}

Site make_site(const ReferenceModel& reference, Vector x, std::string where) {
  const Model& model = reference.model();
  Site site{x, std::move(where), Generator(model.mixture, model.rates, x).matrix(), reference.shares(x), {}};
  const Vector logs = reference.log_densities(x);
  Vector highest = logs;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    const Shape& shape = reference.shapes()[i];
    site.errors.push_back(log_density_noise(reference, i, logs[i]) + shape.factoring_error * shape.quadratic_energy(x));
    if (std::isfinite(logs[i])) highest[i] += site.errors[i];
    site.fastest = std::max(site.fastest, -site.q(i, i));
  }
  const auto top = static_cast<std::size_t>(std::ranges::max_element(logs) - logs.begin());
  site.total_error = std::max(site.errors[top], log_sum_exp(highest) - log_sum_exp(logs));
  return site;
}

Comparisons comparisons_on(const ReferenceModel& reference) {
  Comparisons comparisons;
  comparisons.blurred_by(reference.rounding());
  return comparisons;
}

/// Out to where every density underflows.
std::vector<Site> sites(const ReferenceModel& reference) {
  std::vector<Site> all;
  for (const std::size_t i : some_regimes(reference, 6)) {
    all.push_back(make_site(reference, reference.contested_point(i), fmt::format(" at the edge of regime {}", i + 1)));
    std::size_t index = 0;
    for (const double level : {0.5, 3.0, 20.0, 150.0, 800.0, 5000.0}) {
      all.push_back(make_site(reference, reference.probe(i, level, index++),
                              fmt::format(", {} above the centre of regime {}", level, i + 1)));
    }
  }
  return all;
}

Heading heading(std::string check, const Model& model, std::string claim) {
  return {std::move(check), fmt::format("{} rates", model.rates.custom ? "custom" : name(model.rates.family)),
          std::move(claim)};
}

/// The density that refreshment brings to v, over the standard normal density there, by the trapezoidal rule in steps
/// of a quarter of the integrand's width.
double refreshed_density_ratio(double v, double angle) {
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  double sum = 0;
  for (int node = -48; node <= 48; ++node) {
    const double z = c * v + s * node / 4;
    sum += std::exp((v * v - z * z - std::pow((v - c * z) / s, 2)) / 2) / 4;
  }
  return sum / std::sqrt(2 * std::numbers::pi);
}

}  // namespace

Verdict check_generator(const Model& model) {
  const ReferenceModel reference(model);
  Comparisons comparisons = comparisons_on(reference);
  for (const Site& site : sites(reference)) {
    const Matrix expected = reference.generator(site.x);
    for (std::size_t i = 0; i < reference.regimes(); ++i) {
      for (std::size_t j = 0; j < reference.regimes(); ++j) {
        if (j == i) continue;
        const double log_error = site.errors[i] + site.errors[j] + site.total_error;
        comparisons.close(
            "a rate" + site.where, site.q(i, j), expected(i, j),
            ratio_tolerance(site.q(i, j), expected(i, j), log_error, site.floor() * (1 + model.rates.scale)));
      }
    }
    for (std::size_t i = 0; i < reference.regimes(); ++i) {
      comparisons.close("a row sum" + site.where, dot(site.q.row(i), Vector(reference.regimes(), 1)), 0,
                        1e-15 * static_cast<double>(reference.regimes()) * site.fastest + site.floor());
    }
    const Vector shares = model.mixture.shares(site.x);
    for (std::size_t i = 0; i < reference.regimes(); ++i) {
      comparisons.close("a share" + site.where, shares[i], site.shares[i],
                        ratio_tolerance(shares[i], site.shares[i], site.errors[i] + site.total_error, Site::min_share));
    }
  }
  return comparisons.verdict(heading("generator", model, "Equation 2.7"));
}

Verdict check_detailed_balance(const Model& model) {
  const Heading title = heading("detailed-balance", model, "Equation 2.10");
  const ReferenceModel reference(model);
  if (reference.regimes() == 1) return title.verdict(reason::one_regime());
  Comparisons comparisons = comparisons_on(reference);
  for (const Site& site : sites(reference)) {
    for (std::size_t i = 0; i < reference.regimes(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        comparisons.close("a flow against its reverse" + site.where, site.shares[i] * site.q(i, j),
                          site.shares[j] * site.q(j, i), site.flow_error(i, j));
      }
    }
  }
  return comparisons.verdict(title);
}

Verdict check_conditional_law(const Model& model) {
  const ReferenceModel reference(model);
  const std::size_t m = reference.regimes();
  Comparisons comparisons = comparisons_on(reference);
  for (const Site& site : sites(reference)) {
    double shares_error = 0;  // S keeps the library's shares, and these lie so far from them
    for (std::size_t i = 0; i < m; ++i) shares_error += site.share_error(i);
    for (const double events : {0.5, 8.0}) {
      const Matrix p = transition_probabilities(site.q, site.fastest > 1e-200 ? events / site.fastest : 1);
      Vector after(m);
      for (std::size_t i = 0; i < m; ++i) add_scaled(after, site.shares[i], p.row(i));
      for (std::size_t i = 0; i < m; ++i) {
        comparisons.close("a share after S" + site.where, after[i], site.shares[i],
                          (1 + events) * 1e-13 * static_cast<double>(m) + 2 * shares_error);
      }
    }
  }
  return comparisons.verdict(heading("conditional-law", model, "Equation 3.8"));
}

// Each regime's equation is divided by Σ_j ρ(x, v; j).
Verdict check_fokker_planck(const Model& model) {
  const ReferenceModel reference(model);
  const std::size_t d = reference.dimension();
  const auto [rate, angle] = model.refreshment;
  Comparisons comparisons = comparisons_on(reference);
  Vector force(d);
  std::size_t index = 0;
  for (const Site& site : sites(reference)) {
    const Vector v = generic_direction(d, index++);
    double refreshed = 1;
    for (const double entry : v) refreshed *= refreshed_density_ratio(entry, angle);
    const double refreshment_error = rate * 1e-13 * static_cast<double>(d) / std::sin(angle);
    for (std::size_t i = 0; i < reference.regimes(); ++i) {
      if (site.shares[i] == 0 && std::isinf(reference.energy(site.x, i))) continue;  // a formula has overflowed
      const auto energy_ahead = [&](double time) {
        Vector y = site.x;
        add_scaled(y, time, v);
        return reference.energy(y, i);
      };
      const double noise = log_density_noise(reference, i, reference.log_weight(i) - energy_ahead(0));
      const Derivative transport = differentiate(energy_ahead, reference.length() / 100, noise);
      const Shape& shape = reference.shapes()[i];
      const double largest_force = std::sqrt(2 * shape.quadratic_energy(site.x) * shape.precisions.front());
      const double force_error = shape.factoring_error * largest_force + 1e-9 / reference.length();
      model.mixture.potential(i).gradient(site.x, force);
      double residual = site.shares[i] * (transport.value - dot(force, v) + rate * (refreshed - 1));
      double error = site.shares[i] * (transport.error + force_error + refreshment_error) + site.floor();
      for (std::size_t j = 0; j < reference.regimes(); ++j) {
        residual += site.shares[j] * site.q(j, i);
        if (j != i) error += site.flow_error(i, j);
      }
      comparisons.close("the residual" + site.where, residual, 0, error);
    }
  }
  return comparisons.verdict(heading("fokker-planck", model, "Section 2"));
}

}  // namespace shmc::verify
