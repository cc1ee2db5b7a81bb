#include "shmc/model/rates.hpp"

#include <algorithm>
#include <cmath>

#include "lib/model/log_space.hpp"
#include "lib/model/preconditions.hpp"

namespace shmc {
namespace {

double checked(double rate, std::size_t from, std::size_t to) {
  detail::require(rate >= 0 && rate <= detail::largest_rate, "the rate from regime ", from + 1, " to regime ", to + 1,
                  " must lie between 0 and ", detail::largest_rate, ", not ", rate);
  return rate + 0.0;  // turns -0.0 into 0.0
}

// Density rates can overflow. Any rate near e⁶⁰⁰ equilibrates within every usable t, so only their ratios matter there.
void exponentiate_densities(Vector& logs, double log_scale) {
  constexpr double log_ceiling = 600;
  const double shift = std::min(log_scale, log_ceiling - std::ranges::max(logs));
  for (double& value : logs) value = std::isnan(value + shift) ? 0 : std::exp(value + shift);
}

struct Family {
  std::string_view name;
  RateTraits traits;
};

constexpr Family look_up(RateFamily family) {
  switch (family) {
    case RateFamily::gibbs: return {"gibbs", {.by_destination = true, .smooth = true, .bounded = true}};
    case RateFamily::density: return {"density", {.by_destination = true, .smooth = true, .bounded = false}};
    case RateFamily::barker: return {"barker", {.by_destination = false, .smooth = true, .bounded = true}};
    case RateFamily::metropolis: return {"metropolis", {.by_destination = false, .smooth = false, .bounded = true}};
  }
  return {};
}
static_assert(look_up(static_cast<RateFamily>(rate_families.size())).name.empty(), "`rate_families` lacks a family");

Family known(RateFamily family) {
  detail::require(!look_up(family).name.empty(), "unknown rate family");
  return look_up(family);
}

}  // namespace

std::string_view name(RateFamily family) { return known(family).name; }

RateTraits traits(RateFamily family) { return known(family).traits; }

Generator::Generator(Matrix rates) : regimes_(rates.rows()), table_(std::move(rates)) {
  detail::require(regimes_ > 0 && table_.columns() == regimes_, "a generator must be a square matrix");
  for (std::size_t i = 0; i < regimes_; ++i) {
    for (std::size_t j = 0; j < regimes_; ++j) table_(i, j) = i == j ? 0 : checked(table_(i, j), i, j);
  }
  find_destination_rates();
}

void Generator::assign(const Mixture& mixture, const Rates& rates, std::span<const double> x) {
  detail::require_scale(rates.scale);
  regimes_ = mixture.regimes();
  family_ = rates.family;
  scale_ = rates.scale;
  log_densities_.resize(regimes_);
  for (std::size_t i = 0; i < regimes_; ++i) log_densities_[i] = mixture.log_density(x, i);
  if (table_.rows() != (rates.custom ? regimes_ : 0)) table_ = rates.custom ? Matrix(regimes_, regimes_) : Matrix();

  if (rates.custom) {
    tabulate(rates.custom, x);
    return find_destination_rates();
  }
  switch (family_) {
    case RateFamily::gibbs:
      destination_rates_ = log_densities_;
      detail::normalise_logs(destination_rates_);
      for (double& share : destination_rates_) share *= scale_;
      return;
    case RateFamily::density:
      destination_rates_ = log_densities_;
      return exponentiate_densities(destination_rates_, std::log(scale_));
    case RateFamily::barker:
    case RateFamily::metropolis: return find_destination_rates();
  }
  detail::refuse("unknown rate family");
}

// A trajectory that has blown up has no density left. It stays in its regime, to be counted as diverged.
void Generator::tabulate(const RateFunction& custom, std::span<const double> x) {
  const bool alive = std::ranges::any_of(log_densities_, [](double value) { return std::isfinite(value); });
  for (std::size_t i = 0; i < regimes_; ++i) {
    for (std::size_t j = 0; j < regimes_; ++j) {
      table_(i, j) = i != j && alive ? checked(scale_ * custom(x, log_densities_, i, j), i, j) : 0;
    }
  }
}

void Generator::find_destination_rates() {
  destination_rates_.clear();
  if (regimes_ > 2 && table_.rows() == 0) return;
  for (std::size_t j = 0; j < regimes_; ++j) {
    destination_rates_.push_back(rate((j + 1) % regimes_, j));
    for (std::size_t i = 0; i < table_.rows(); ++i) {
      if (i != j && table_(i, j) != destination_rates_[j]) return destination_rates_.clear();
    }
  }
}

double Generator::rate(std::size_t from, std::size_t to) const {
  if (from == to) return 0;
  if (table_.rows() > 0) return table_(from, to);
  const double log_ratio = log_densities_[to] - log_densities_[from];  // NaN if neither has any density left
  switch (family_) {
    case RateFamily::gibbs:
    case RateFamily::density: return destination_rates_[to];
    case RateFamily::barker: return std::isnan(log_ratio) ? 0 : scale_ / (1 + std::exp(-log_ratio));
    case RateFamily::metropolis: return std::isnan(log_ratio) ? 0 : scale_ * std::exp(std::min(log_ratio, 0.0));
  }
  detail::refuse("unknown rate family");
}

double Generator::exit_rate(std::size_t from) const {
  double sum = 0;
  for (std::size_t to = 0; to < regimes_; ++to) sum += rate(from, to);
  return sum;
}

double Generator::largest_exit_rate() const {
  if (!destination_rates_.empty()) {
    return exit_rate(
        static_cast<std::size_t>(std::ranges::min_element(destination_rates_) - destination_rates_.begin()));
  }
  double largest = 0;
  for (std::size_t from = 0; from < regimes_; ++from) largest = std::max(largest, exit_rate(from));
  return largest;
}

Matrix Generator::matrix() const {
  Matrix q(regimes_, regimes_);
  for (std::size_t i = 0; i < regimes_; ++i) {
    for (std::size_t j = 0; j < regimes_; ++j) q(i, j) = i == j ? -exit_rate(i) : rate(i, j);
  }
  return q;
}

}  // namespace shmc
