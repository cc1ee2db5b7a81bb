// Which rates mix best for a given expected number of switches. More switching seems always to help, so the question
// needs that cost.

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/math/quadrature/trapezoidal.hpp>
#include <cmath>
#include <numbers>
#include <numeric>

#include "experiments/paper/beyond/descent.hpp"
#include "experiments/paper/parts.hpp"
#include "verify/numerics/log_sum_exp.hpp"

namespace shmc::paper {
namespace {

constexpr const char* word_for_rates = "SBARABS";
constexpr double step_for_rates = 0.4;
constexpr std::array switch_budgets{0.1, 0.4, 1.6};  // expected switches in a unit of time

/// A point of the search: the form of the rates, and then the refreshment.
enum Coordinate : std::size_t { normalising, pairing, softness, log_friction, refresh_angle };

struct RateForm {
  std::string name;
  Vector point;  ///< its first three coordinates
};

/// q_ij = ρ_j / (M^b T^(1-b))^a, where T = Σ_k ρ_k and M = (ρ_i^(1/s) + ρ_j^(1/s))^s. The divisor is symmetric in i and
/// j, so all are reversible.
RateFunction rates_at(const Vector& point) {
  return [a = point[normalising], b = point[pairing], s = point[softness]](auto /*x*/, std::span<const double> logs,
                                                                           std::size_t from, std::size_t to) {
    const double gap = std::abs(logs[from] - logs[to]);
    const double log_pair = std::max(logs[from], logs[to]) + (s > 0 ? s * std::log1p(std::exp(-gap / s)) : 0);
    return std::exp(logs[to] - a * std::lerp(log_sum_exp(logs), log_pair, b));
  };
}

/// Under the target, in a unit of time, for a model on a line.
double expected_switches(const Model& model) {
  const auto integral = [&](const std::function<double(const Generator&, std::size_t)>& of_regime) {
    const auto density = [&](double x) {
      const Generator q(model.mixture, model.rates, {&x, 1});
      double sum = 0;
      for (std::size_t i = 0; i < q.regimes(); ++i)
        sum += std::exp(model.mixture.log_density({&x, 1}, i)) * of_regime(q, i);
      return sum;
    };
    return boost::math::quadrature::trapezoidal(density, -12.0, 12.0, 1e-5);
  };
  return integral(&Generator::exit_rate) / integral([](const Generator&, std::size_t) { return 1.0; });
}

Model model_at(const Vector& point, double switches) {
  Model model = three_regime_model().model;
  model.rates = {.custom = rates_at(point)};
  model.rates.scale = switches / expected_switches(model);
  const double angle = point[refresh_angle];
  model.refreshment = {std::exp(point[log_friction]) / (1 - std::cos(angle)), angle};
  return model;
}

verify::spectral::Estimate decay_at(const Vector& point, double switches) {
  const verify::spectral::Problem problem{model_at(point, switches), Scheme(word_for_rates), step_for_rates};
  return decay_rate(problem,
                    {.tolerance = 1e-9, .relative = 0.005, .work = 3e8, .method = verify::spectral::Method::hermite});
}

struct Optimum {
  std::string name;
  double switches = 0;
  Vector point{};
  verify::spectral::Estimate decay{};

  /// Over the coordinates from `first` on.
  void improve(std::size_t first) {
    const std::vector<ParameterBounds> box{
        {0, 1}, {0, 1}, {0, 1}, {std::log(0.15), std::log(3.0)}, {0.3, std::numbers::pi / 2}};
    const auto offset = static_cast<std::ptrdiff_t>(first);
    const auto slowness = [&](const Vector& free) {
      Vector trial = point;
      std::ranges::copy(free, trial.begin() + offset);
      try {
        return -decay_at(trial, switches).value;
      } catch (const verify::spectral::Unsolvable&) {
        return 0.0;  // as if it did not mix
      }
    };
    std::ranges::copy(descend(slowness, {point.begin() + offset, point.end()}, {box.begin() + offset, box.end()}, 1),
                      point.begin() + offset);
    decay = decay_at(point, switches);
  }
};

double decay_of(const Optimum& optimum) { return optimum.decay.value; }

/// For each budget, the named families at their best refreshment, and last the best of the whole family.
std::vector<std::vector<Optimum>> optimise(const Paper& paper) {
  const std::array<RateForm, 4> named{
      {{"density", {0, 0, 1}}, {"gibbs", {1, 0, 1}}, {"barker", {1, 1, 1}}, {"metropolis", {1, 1, 0}}}};
  std::vector<std::vector<Optimum>> found;
  for (const double switches : switch_budgets) {
    std::vector<Optimum>& row = found.emplace_back();
    for (const auto& [name, point] : named)
      row.push_back({name, switches, {point[0], point[1], point[2], std::log(0.7), 0.8}});
  }
  Tasks each;
  Tasks whole;
  for (std::vector<Optimum>& row : found) {
    for (Optimum& optimum : row) each.emplace_back([&] { optimum.improve(log_friction); });
    whole.emplace_back([&] {
      Optimum best = std::ranges::max(row, {}, decay_of);
      best.name = "best found";
      best.improve(normalising);
      row.push_back(best);
    });
  }
  run_tasks(paper, "named rates", each);
  run_tasks(paper, "best rates", whole);
  return found;
}

}  // namespace

PartResult best_rates_study(Paper& paper) {
  using io::Cell;
  io::Table table{
      .columns = {{"switches"},
                  {"rates"},
                  {"a"},
                  {"b"},
                  {"s"},
                  {"scale"},
                  {"lambda", "λ"},
                  {"phi", "φ"},
                  {"decay_rate", "γ"},
                  {"decay_rate_error", "±"}},
      .caption = fmt::format(
          "The decay rate γ of {} at h = {:g} on three-on-a-line.toml, from the spectral solver, for a given expected "
          "number of switches in a unit of time. The rate from regime i to j is the scale times ρ(j) / (M^b T^(1 - "
          "b))^a, "
          "where T is the sum of all densities and M = (ρ(i)^(1/s) + ρ(j)^(1/s))^s. In each row λ and φ are optimised, "
          "and in the last "
          "of each group a, b and s too. The search is local, with a, b and s from 0 to 1, λ(1 - cos φ) from 0.15 to 3 "
          "and φ from 0.3 to π/2.",
          word_for_rates, step_for_rates),
      .naming_columns = 2};
  double largest_gain = 0;
  double widest_spread = 0;
  for (const std::vector<Optimum>& row : optimise(paper)) {
    for (const auto& [name, switches, point, decay] : row) {
      const Model model = model_at(point, switches);
      table.rows.push_back({Cell::significant(switches), name, Cell::fixed(point[normalising], 2),
                            Cell::fixed(point[pairing], 2), Cell::fixed(point[softness], 2),
                            Cell::significant(model.rates.scale, 3), Cell::significant(model.refreshment.rate, 2),
                            Cell::fixed(model.refreshment.angle, 2), Cell::measured(decay.value, decay.error),
                            Cell::measured(decay.error, decay.error)});
    }
    const auto [worst_named, best_named] = std::ranges::minmax(std::span(row).first(row.size() - 1), {}, decay_of);
    largest_gain = std::max(largest_gain, decay_of(row.back()) / decay_of(best_named) - 1);
    widest_spread = std::max(widest_spread, decay_of(best_named) / decay_of(worst_named) - 1);
  }
  write_table(paper, "best-rates", table);
  return {
      fmt::format("At equal switches the named rates differ by up to {:.0f}% in decay rate, and the best found add "
                  "{:.0f}% at most.\n",
                  100 * widest_spread, 100 * largest_gain)};
}

}  // namespace shmc::paper
