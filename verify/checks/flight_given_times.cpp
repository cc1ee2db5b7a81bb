#include <cmath>
#include <limits>

#include <fmt/format.h>

#include "shmc/substep/flight.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/flight_law.hpp"

// Given its jump times, E is an affine map of Gaussians. Entries are numbered x_1, ..., x_d, v_1, ..., v_d.

namespace shmc::verify {
namespace {

constexpr std::size_t d = 3;

State at_rest() { return {Vector(d), Vector(d)}; }
State moving() { return {{0.4, -1.1, 2.3}, {1.5, 0.7, -0.9}}; }
double entry(const State& state, std::size_t i) { return i < d ? state.position[i] : state.velocity[i - d]; }
std::string entry_name(std::size_t i) { return fmt::format("{}{}", i < d ? "x" : "v", i % d + 1); }

std::vector<Vector> standard_fractions() {
  Vector many;
  for (int l = 1; l <= 40; ++l) many.push_back(std::pow(l / 41.0, 1.5));
  return {{}, {0.3}, {0.2, 0.7}, {0.1, 0.15, 0.8}, many};
}

/// The definition's mean and covariance.
class Definition {
 public:
  Definition(double t, double angle, const Vector& fractions) : times(fractions.size()) {
    add_scaled(times, t, fractions);
    map_ = flight_map(t, angle, times);
  }

  [[nodiscard]] double mean(const State& start, std::size_t i) const {
    return map_(i / d, 0) * start.position[i % d] + map_(i / d, 1) * start.velocity[i % d];
  }
  [[nodiscard]] double covariance(std::size_t i, std::size_t j) const {
    return i % d == j % d ? dot(map_.row(i / d).subspan(2), map_.row(j / d).subspan(2)) : 0;
  }

  Vector times;

 private:
  Matrix map_;
};

void compare_map(Comparisons& comparisons, const ConditionalFlight& flight, double angle, double t,
                 const Definition& definition) {
  const std::size_t jumps = definition.times.size();
  const std::size_t inputs = (flight.by_jumps ? jumps : 2) * d;
  const auto fly = [&](State state, const Vector& normals) {
    flight.fly(state, t, angle, definition.times, normals);
    return state;
  };
  Matrix response(2 * d, inputs + 1);
  for (std::size_t k = 0; k < inputs; ++k) {
    Vector normals(inputs);
    normals[k] = 1;
    const State end = fly(at_rest(), normals);
    for (std::size_t i = 0; i < 2 * d; ++i) response(i, k) = entry(end, i);
  }
  const Vector noise = generic_direction(inputs, 0);
  const State quiet = fly(moving(), Vector(inputs));
  const State noisy = fly(moving(), noise);

  // A sum of n products, each of up to n rounded factors.
  const double rounding = 32 * std::numeric_limits<double>::epsilon() * std::pow(jumps + 1, 2);
  const auto spread = [&](std::size_t i) { return std::sin(angle) * (i < d ? t : 1); };
  for (std::size_t i = 0; i < 2 * d; ++i) {
    const std::string label = fmt::format(" given {} jumps", jumps);
    const double mean = definition.mean(moving(), i);
    comparisons.close("mean of " + entry_name(i) + label, entry(quiet, i), mean, rounding * (2 + t));
    comparisons.close("linearity of " + entry_name(i) + label, entry(noisy, i), mean + dot(noise, response.row(i)),
                      rounding * (2 + t));
    for (std::size_t j = i; j < 2 * d; ++j) {
      comparisons.close(fmt::format("Cov({}, {}){}", entry_name(i), entry_name(j), label),
                        dot(response.row(i), response.row(j)), definition.covariance(i, j),
                        rounding * spread(i) * spread(j));
    }
  }
}

void compare_sampled(Comparisons& comparisons, const DrawnFlight& flight, double angle, double t,
                     const Definition& definition, const Budget& budget) {
  Random random(budget.stream(definition.times.size()));
  const State start = moving();
  State end;
  Vector noise(2 * d);
  std::vector<Sample> means(2 * d);
  std::vector<Sample> products(4 * d * d);
  for (std::uint64_t n = 0; n < budget.samples; ++n) {
    flight(end = start, t, angle, definition.times, random);
    for (std::size_t i = 0; i < 2 * d; ++i) {
      means[i].add(noise[i] = entry(end, i) - definition.mean(start, i));
      for (std::size_t j = 0; j <= i; ++j) products[i * 2 * d + j].add(noise[i] * noise[j]);
    }
  }
  const auto cov = [&](std::size_t i, std::size_t j) { return definition.covariance(i, j); };
  const std::string label = fmt::format(" given {} jumps", definition.times.size());
  constexpr double rounding = 1e-13;
  for (std::size_t i = 0; i < 2 * d; ++i) {
    comparisons.mean("error in the mean of " + entry_name(i) + label, means[i], 0, rounding, cov(i, i));
    for (std::size_t j = 0; j <= i; ++j) {
      comparisons.mean(fmt::format("Cov({}, {}){}", entry_name(j), entry_name(i), label), products[i * 2 * d + j],
                       cov(i, j), rounding * std::sin(angle), cov(i, i) * cov(j, j) + cov(i, j) * cov(i, j));
    }
  }
}

}  // namespace

ConditionalFlight library_flight_cholesky() {
  return {"Cholesky form", [](State& state, auto... rest) { flight_cholesky(state, rest...); }, false};
}

ConditionalFlight library_flight_by_jumps() {
  return {"jump by jump", [](State& state, auto... rest) { flight_by_jumps(state, rest...); }, true};
}

Verdict check_flight_map(const ConditionalFlight& flight, double angle, double t,
                         const std::vector<Vector>& fractions) {
  Comparisons comparisons;
  for (const Vector& list : fractions) compare_map(comparisons, flight, angle, t, Definition(t, angle, list));
  return comparisons.verdict({"flight-map", flight.name, flight.by_jumps ? "Equation 3.5" : "Equation 3.6"});
}

Verdict check_flight_map(const ConditionalFlight& flight, double angle) {
  return check_flight_map(flight, angle, 0.8, standard_fractions());
}

Verdict check_flight_given_times(const std::string& name, const DrawnFlight& flight, double angle,
                                 const Budget& budget) {
  constexpr double t = 0.8;
  Comparisons comparisons;
  for (const Vector& list : standard_fractions()) {
    compare_sampled(comparisons, flight, angle, t, Definition(t, angle, list), budget);
  }
  return comparisons.verdict({"flight-given-times", name, "Equation 3.6"}, budget);
}

}  // namespace shmc::verify
