#include "verify/oracle/identities.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

namespace shmc::verify {
namespace {

enum Pooled : std::size_t { temperature, skew, tails, core, tilt, pairs, sizes, pooled_count };
constexpr std::size_t per_axis = 3;
constexpr std::size_t per_group = 4;

}  // namespace

double softened(double y) { return y / std::sqrt(1 + y * y / 16); }

RobustScales::RobustScales(std::span<const State> draws, std::size_t regime) {
  constexpr double normal_quartile_range = 1.349;
  const bool enough = std::ranges::count(draws, regime, &State::regime) >= 40;
  for (std::size_t k = 0; k < draws.front().position.size(); ++k) {
    Vector values;
    for (const State& draw : draws) {
      if (!enough || draw.regime == regime) values.push_back(draw.position[k]);
    }
    const auto quartile = [&](std::ptrdiff_t which) {
      const auto place = values.begin() + which * std::ssize(values) / 4;
      std::ranges::nth_element(values, place);
      return *place;
    };
    centre.push_back(quartile(2));
    const double range = quartile(3) - quartile(1);
    width.push_back(range > 0 ? range / normal_quartile_range : 1);
  }
}

Identities::Identities(const ReferenceModel& reference, std::span<const State> pilot)
    : reference_(reference),
      overall_(pilot, reference.regimes()),
      axes_(std::min<std::size_t>(reference.dimension(), 12)),
      groups_(reference.regimes() > 1 ? std::min<std::size_t>(reference.regimes(), 12) : 0),
      force_(reference.dimension()),
      values_(pooled_count + per_axis * axes_ + per_group * groups_) {
  for (std::size_t i = 0; i < reference.regimes(); ++i) scales_.emplace_back(pilot, i);
  Vector second(values_.size());
  Vector fourth(values_.size());
  for (const State& draw : pilot) {
    evaluate(draw);
    for (std::size_t i = 0; i < values_.size(); ++i) {
      const double square = values_[i] * values_[i];
      second[i] += square / static_cast<double>(pilot.size());
      fourth[i] += square * square / static_cast<double>(pilot.size());
    }
  }
  constexpr double greatest_kurtosis = 150;
  const std::vector<std::string> all = all_names();
  for (std::size_t i = 0; i < all.size(); ++i) {
    const double size = std::sqrt(second[i]);
    const double min_size = i < pooled_count + per_axis * axes_ ? 0 : 0.05;
    if (!(size > min_size && fourth[i] < greatest_kurtosis * second[i] * second[i])) continue;
    chosen_.push_back({i, all[i], i == temperature ? 1 : 1 / std::max(size, 1.0)});
  }
}

std::vector<std::string> Identities::names() const {
  std::vector<std::string> kept;
  for (const Chosen& identity : chosen_) kept.push_back(identity.name);
  return kept;
}

std::vector<std::string> Identities::all_names() const {
  std::vector<std::string> all = {"the temperature",
                                  "the skewness",
                                  "the weight of the tails",
                                  "the width of the core",
                                  "the tilt of the core",
                                  "the correlation of the coordinates",
                                  "the correlation of the coordinates' sizes"};
  for (std::size_t k = 1; k <= axes_; ++k) {
    const std::string axis = fmt::format("coordinate {}{}", k, reference_.dimension() > axes_ ? " mod 12" : "");
    for (const char* what : {"the mean force on ", "the temperature of ", "the correlation with the last of "}) {
      all.push_back(what + axis);
    }
  }
  for (std::size_t i = 1; i <= groups_; ++i) {
    const std::string group = fmt::format("regime {}{}", i, reference_.regimes() > groups_ ? " mod 12" : "");
    for (const char* what : {"the share of ", "the place of ", "the temperature in ", "the mean force in "}) {
      all.push_back(what + group);
    }
  }
  return all;
}

std::optional<std::size_t> Identities::place_in_group(std::size_t n) const {
  const std::size_t first = pooled_count + per_axis * axes_;
  if (chosen_[n].index < first) return std::nullopt;
  return (chosen_[n].index - first) % per_group;
}

void Identities::evaluate(const State& state) {
  std::ranges::fill(values_, 0.0);
  reference_.gradient(state.position, state.regime, force_);
  const RobustScales& scales = scales_[state.regime];
  const std::size_t d = force_.size();
  const double share = 1 / static_cast<double>(d);
  const double axis_share = static_cast<double>(axes_) * share;
  // Sums over the earlier coordinates, which are constants to a derivative in this one.
  double earlier = 0;
  double earlier_squares = 0;
  double previous = 0;
  double mean_force = 0;
  for (std::size_t k = 0; k < d; ++k) {
    const double y = scales.standard(state.position, k);
    const double f = force_[k] * scales.width[k];
    const double damping = 1 / std::sqrt(1 + y * y / 16);
    const double t = y * damping;  // softened(y)
    const double t_slope = damping * damping * damping;
    const double bump = 1 / (1 + 2 * y * y);
    const double bump_slope = -4 * y * bump * bump;
    const double heat = t * f - t_slope;
    values_[temperature] += share * (y * f - 1);
    values_[skew] += share * t * (t * f - 2 * t_slope) / 2;
    values_[tails] += share * t * t * (t * f - 3 * t_slope) / 4;
    values_[core] += share * (y * bump * f - bump - y * bump_slope);
    values_[tilt] += share * (bump * f - bump_slope);
    values_[pairs] += share * earlier * f;
    values_[sizes] += share * earlier_squares * heat / 2;
    const std::size_t axis = pooled_count + per_axis * (k % axes_);
    values_[axis] += axis_share * f;
    values_[axis + 1] += axis_share * heat;
    values_[axis + 2] += axis_share * previous * f;
    earlier += t;
    earlier_squares += t * t - 1;
    previous = t;
    mean_force += share * f;
  }
  if (groups_ > 0) evaluate_regimes(state, mean_force);
}

void Identities::evaluate_regimes(const State& state, double mean_force) {
  const auto group = [&](std::size_t regime) {
    return pooled_count + per_axis * axes_ + per_group * (regime % groups_);
  };
  const Vector shares = reference_.shares(state.position);
  const double place = softened(overall_.standard(state.position, 0));
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const double surprise = (i == state.regime ? 1 : 0) - shares[i];
    values_[group(i)] += surprise;
    values_[group(i) + 1] += surprise * place;
  }
  values_[group(state.regime) + 2] = values_[temperature];
  values_[group(state.regime) + 3] = mean_force;
}

void Identities::add(const State& state, std::span<double> sums) {
  evaluate(state);
  for (std::size_t i = 0; i < chosen_.size(); ++i) sums[i] += chosen_[i].factor * values_[chosen_[i].index];
}

}  // namespace shmc::verify
