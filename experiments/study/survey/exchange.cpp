#include "experiments/study/survey/exchange.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "verify/numerics/dense.hpp"

namespace shmc::study {
namespace {

double sum(std::span<const double> values) { return std::accumulate(values.begin(), values.end(), 0.0); }

/// One over the generator's spectral gap, or 0 where rounding hides the gap or there are too many regimes.
double inverse_gap(const Vector& masses, const Matrix& flux) {
  if (masses.size() > 500) return 0;
  Matrix generator(masses.size(), masses.size());  // negated and symmetrised
  for (std::size_t a = 0; a < masses.size(); ++a) {
    for (std::size_t b = 0; b < masses.size(); ++b) {
      generator(a, b) = (a == b ? sum(flux.row(a)) : -flux(a, b)) / (std::sqrt(masses[a]) * std::sqrt(masses[b]));
    }
  }
  const Vector rates = eigenvalues(generator);
  return rates[1] > 1e-12 * rates.back() ? 1 / rates[1] : 0;
}

struct Group {
  std::vector<std::size_t> regimes;
  double mass = 0;
  double outflow = 0;
  std::size_t row = 0;  // of the fluxes

  /// By the variational principle with the group's indicator, the slowest time is at least this.
  [[nodiscard]] double escape_time(double total_mass) const {
    const double rest = std::max(1 - mass / total_mass, std::numeric_limits<double>::epsilon());
    return outflow > 0 ? mass * rest / outflow : std::numeric_limits<double>::infinity();
  }
};

void absorb(Group& into, const Group& from, Matrix& flux) {
  for (std::size_t c = 0; c < flux.rows(); ++c) {
    flux(c, into.row) = flux(into.row, c) += flux(from.row, c);
    flux(c, from.row) = flux(from.row, c) = 0;
  }
  flux(into.row, into.row) = 0;
  into.regimes.insert(into.regimes.end(), from.regimes.begin(), from.regimes.end());
  into.mass += from.mass;
  into.outflow = sum(flux.row(into.row));
}

std::vector<std::vector<std::size_t>> heaviest_first(std::vector<Group> groups) {
  std::ranges::stable_sort(groups, std::greater{}, &Group::mass);
  std::vector<std::vector<std::size_t>> lists;
  for (Group& group : groups) {
    std::ranges::sort(group.regimes);
    lists.push_back(std::move(group.regimes));
  }
  return lists;
}

}  // namespace

// The group that is left soonest joins its closest neighbour, again and again. Every group so formed bounds the time.
Exchange analyse_exchange(const std::vector<std::size_t>& regimes, const Vector& masses, Matrix flux, double readily) {
  if (regimes.size() == 1) return {{regimes}, 0};
  Exchange exchange{.time = inverse_gap(masses, flux)};
  std::vector<Group> groups;
  for (std::size_t a = 0; a < regimes.size(); ++a) groups.push_back({{regimes[a]}, masses[a], sum(flux.row(a)), a});
  const auto escape_time = [total = sum(masses)](const Group& group) { return group.escape_time(total); };
  while (groups.size() > 1) {
    const auto soonest = std::ranges::min_element(groups, {}, escape_time);
    if (escape_time(*soonest) > readily && exchange.groups.empty()) exchange.groups = heaviest_first(groups);
    exchange.time = std::max(exchange.time, escape_time(*soonest));
    const Group leaving = std::move(*soonest);
    groups.erase(soonest);
    const auto closeness = [&](const Group& group) { return flux(leaving.row, group.row); };
    absorb(*std::ranges::max_element(groups, {}, closeness), leaving, flux);
  }
  if (exchange.groups.empty()) exchange.groups = heaviest_first(groups);
  return exchange;
}

}  // namespace shmc::study
