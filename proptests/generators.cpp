#include "shmc/proptests/generators.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numbers>

#include "proptests/draft.hpp"
#include "shmc/error.hpp"

namespace shmc::proptests {
namespace {

using detail::Draft;
using detail::generator;
using detail::Owner;

// Each list has its simplest first. A setting's simplest is its default.
constexpr std::array coordinates{0.0,  1.0,   -1.0, 2.0,   -2.0, 3.0,   -3.0, 0.5,   -0.5, 1.5,   -1.5, 2.5,  -2.5,
                                 0.25, -0.25, 0.75, -0.75, 1.25, -1.25, 1.75, -1.75, 2.25, -2.25, 2.75, -2.75};
constexpr std::array slants{0.0, 1.0, -1.0, 0.5, -0.5, 0.25, -0.25, 0.75, -0.75};
constexpr std::array widths{1.0, 2.0, 0.5, 4.0, 0.25, 8.0, 0x1p-3, 16.0, 0x1p-4, 32.0, 0x1p-5, 64.0, 0x1p-6};
constexpr std::array weights{1.0, 2.0, 3.0, 4.0, 0.5, 0.1, 0.7, 0.25, 0.05};
constexpr std::array ripple_amplitudes{1.0, -1.0, 0.5, -0.5, 0.25};
constexpr std::array ripple_frequencies{1.0, 2.0, 3.0, 0.5};
constexpr std::array quartics{1.0, 0.5, 0.1, 0.01};
constexpr std::array degrees_of_freedom{1.0, 2.0, 3.0, 5.0, 10.0};
constexpr std::array rate_scales{1.0, 2.0, 4.0, 8.0, 0.5, 0.25};
constexpr std::array given_rates{0.0, 1.0, 2.0, 3.0, 10.0, 40.0, 0.1, 0.4, 0.01, 0.03};
constexpr std::array refreshment_rates{1.0, 0.0, 2.0, 3.0, 4.0, 0.5, 1.5, 2.5};
constexpr std::array angles{std::numbers::pi / 4, 1.0,  0.5,  1.5,  0.1, 0.25, 0.75, 1.25, 1.57,
                            std::numbers::pi / 2, 0.01, 1e-4, 1e-6, 1e-9};

constexpr std::size_t largest_dimension = 32;
constexpr int max_octaves = widths.size() / 2;

void require_count(std::string_view what, Count count, std::size_t largest = 1000) {
  if (count.least >= 1 && count.least <= count.most && count.most <= largest) return;
  throw InputError(
      fmt::format("{} must be a range within 1 to {}, not {} to {}", what, largest, count.least, count.most));
}

void require_sizes(Count regimes, Count dimension) {
  require_count("the number of regimes", regimes);
  require_count("the dimension", dimension, largest_dimension);
}

void require_domain(const Domain& domain) {
  require_sizes(domain.regimes, domain.dimension);
  if (domain.potentials.empty()) throw InputError("the domain has no kind of potential");
  if (domain.octaves >= 0 && domain.octaves <= max_octaves) return;
  throw InputError(fmt::format("the octaves must lie between 0 and {}, not {}", max_octaves, domain.octaves));
}

Vector build_point(Draft& draft, std::optional<std::size_t> regime = {}) {
  Vector x(draft.dimension());
  for (std::size_t k = 0; k < x.size(); ++k) x[k] = draft.choose(coordinates, {regime, k});
  return x;
}

// T D, for a diagonal D and a unit lower triangular T. Each row of T could double the norm of its inverse, so after the
// fifth a row's slants sum to 1 at most. Within the limits on a domain, T D² T' is then exact in doubles, and far
// enough from singular for Cholesky's method.
Matrix build_factor(Draft& draft, std::size_t regime, int octaves) {
  constexpr std::size_t free_rows = 5;
  const auto allowed_widths = std::span(widths).first(2 * static_cast<std::size_t>(octaves) + 1);
  Matrix factor(draft.dimension(), draft.dimension());
  for (std::size_t j = 0; j < factor.rows(); ++j) {
    factor(j, j) = draft.choose(allowed_widths, {regime, j});
    for (std::size_t i = j + 1; i < factor.rows(); ++i) {
      const double damping = i < free_rows ? 1 : static_cast<double>(std::bit_ceil(i));
      factor(i, j) = factor(j, j) * draft.choose(slants, {regime, i, j}) / damping;
    }
  }
  return factor;
}

Matrix covariance_of(const Matrix& factor) {
  Matrix covariance(factor.rows(), factor.rows());
  for (std::size_t i = 0; i < factor.rows(); ++i) {
    for (std::size_t j = 0; j < factor.rows(); ++j) {
      for (std::size_t k = 0; k <= std::min(i, j); ++k) covariance(i, j) += factor(i, k) * factor(j, k);
    }
  }
  return covariance;
}

ComponentCase build_component(Draft& draft, std::size_t regime, const Domain& domain) {
  const Owner own{regime};
  const PotentialKind kind = draft.choose(domain.potentials, own);
  ComponentCase component{draft.choose(weights, own), build_point(draft, regime),
                          covariance_of(build_factor(draft, regime, domain.octaves))};
  const Perturbation ripple{draft.choose(ripple_amplitudes, own), draft.choose(ripple_frequencies, own)};
  const double quartic = draft.choose(quartics, own);
  const double freedom = draft.choose(degrees_of_freedom, own);
  switch (kind) {
    case PotentialKind::gaussian: break;
    case PotentialKind::rippled: component.perturbation = ripple; break;
    case PotentialKind::quartic: component.perturbation.quartic = quartic; break;
    case PotentialKind::student: component.degrees_of_freedom = freedom; break;
  }
  return component;
}

ModelCase build_mixture(Draft& draft, const Domain& domain) {
  ModelCase model;
  for (std::size_t i = 0; i < draft.regimes(); ++i) model.components.push_back(build_component(draft, i, domain));
  return model;
}

Rates build_rates(Draft& draft) { return {draft.choose(rate_families), draft.choose(rate_scales)}; }

Refreshment build_refreshment(Draft& draft) { return {draft.choose(refreshment_rates), draft.choose(angles)}; }

State build_state(Draft& draft) { return {build_point(draft), build_point(draft), draft.rank(draft.regimes())}; }

ModelCase build_model(Draft& draft, const Domain& domain) {
  ModelCase model = build_mixture(draft, domain);
  model.rates = build_rates(draft);
  const SwitchMethod method = draft.choose(switch_methods);
  const bool has_closed_form = traits(model.rates.family).by_destination || draft.regimes() <= 2;
  if (method != SwitchMethod::closed_form || has_closed_form) model.switch_method = method;
  model.refreshment = build_refreshment(draft);
  model.start = build_state(draft);
  return model;
}

// A regime has a row and a column here, as a coordinate has in a covariance.
Matrix build_rate_matrix(Draft& draft) {
  Matrix q(draft.dimension(), draft.dimension());
  for (std::size_t i = 0; i < q.rows(); ++i) {
    for (std::size_t j = 0; j < q.rows(); ++j) {
      if (j == i) continue;
      q(i, j) = draft.choose(given_rates, {.row = i, .column = j});
      q(i, i) -= q(i, j);
    }
  }
  return q;
}

std::string build_word(Draft& draft) {
  constexpr std::array halves{"SEB", "SBE", "BES", "BSE", "ESB", "EBS"};
  constexpr std::array insertions{"", "E", "B", "S"};
  std::string half = draft.choose(halves);
  for (int n = 0; n < 2; ++n) {
    const std::size_t place = draft.rank(4);
    half.insert(place, draft.choose(insertions));
  }
  const bool shares_the_middle = draft.rank(2) == 0;
  return half + std::string(half.rbegin() + (shares_the_middle ? 1 : 0), half.rend());
}

Frame build_frame(Draft& draft) {
  const bool shared = draft.rank(2) == 0;
  std::vector<Placement> placements;
  for (std::size_t i = 0; i < draft.regimes(); ++i) {
    placements.push_back({build_point(draft, i), build_factor(draft, i, 1)});
  }
  if (shared) placements.resize(1);
  return Frame(std::move(placements));
}

constexpr std::size_t max_decimals = 15;

/// How many decimals a number needs. The most stands for any more.
std::size_t decimals(double x) {
  std::size_t count = 0;
  for (double power = 1; count < max_decimals && std::round(x * power) / power != x; power *= 10) ++count;
  return count;
}

/// By decimals, then by size, and x before -x. It runs for every case, so it merges and does not sort.
Vector simplest_first(const Vector& ascending) {
  const auto zero = std::ranges::lower_bound(ascending, 0.0);
  Vector by_size(ascending.size());
  std::merge(zero, ascending.end(), std::make_reverse_iterator(zero), ascending.rend(), by_size.begin(),
             [](double a, double b) { return std::abs(a) < std::abs(b); });
  std::array<Vector, max_decimals + 1> by_decimals;
  for (const double x : by_size) by_decimals[decimals(x)].push_back(x);
  Vector ordered;
  for (const Vector& group : by_decimals) ordered.insert(ordered.end(), group.begin(), group.end());
  return ordered;
}

Vector multiples(double low, double high, double step) {
  constexpr double most = 10'000;
  constexpr double slack = 1e-9;  // 0.3 / 0.1 falls short of 3
  const double first = std::ceil(low / step - slack);
  const double count = std::floor(high / step + slack) - first + 1;
  if (!(step > 0 && std::isfinite(step) && low <= high && count >= 1 && count <= most)) {
    throw InputError(fmt::format("[{}, {}] must hold between 1 and {} multiples of a positive step, and the step is {}",
                                 low, high, most, step));
  }
  // 3 / 10 is 0.3, which 3 × 0.1 is not.
  const double per_unit = std::round(1 / step);
  Vector values;
  for (int n = 0; n < count; ++n) {
    values.push_back(std::clamp(1 / per_unit == step ? (first + n) / per_unit : (first + n) * step, low, high));
  }
  return values;
}

}  // namespace

rc::Gen<ModelCase> mixtures(const Domain& domain) {
  require_domain(domain);
  return generator(domain.regimes, domain.dimension, [domain](Draft& draft) { return build_mixture(draft, domain); });
}

rc::Gen<ModelCase> models(const Domain& domain) {
  require_domain(domain);
  return generator(domain.regimes, domain.dimension, [domain](Draft& draft) { return build_model(draft, domain); });
}

rc::Gen<Rates> rates() { return generator({}, {}, build_rates); }

rc::Gen<Matrix> rate_matrices(Count regimes) {
  require_count("the number of regimes", regimes);
  return generator({}, regimes, build_rate_matrix);
}

rc::Gen<Refreshment> refreshments() { return generator({}, {}, build_refreshment); }

rc::Gen<State> states(std::size_t dimension, std::size_t regimes) {
  require_count("the number of regimes", {regimes});
  require_count("the dimension", {dimension});
  return generator({regimes}, {dimension}, build_state);
}

rc::Gen<std::string> words() { return generator({}, {}, build_word); }

rc::Gen<Frame> frames(std::size_t dimension, std::size_t regimes) {
  require_sizes({regimes}, {dimension});
  return generator({regimes}, {dimension}, build_frame);
}

rc::Gen<double> reals(double low, double high, double step) {
  return generator(
      {}, {}, [values = simplest_first(multiples(low, high, step))](Draft& draft) { return draft.choose(values); });
}

}  // namespace shmc::proptests
