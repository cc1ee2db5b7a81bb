#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "experiments/paper/parts.hpp"
#include "experiments/paper/printed.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::paper {
namespace {

using io::Legend;
using io::Mark;
using io::Panel;
using io::Series;

constexpr double h = printed_step_sizes.back();
constexpr std::uint64_t blocks = 200;

std::vector<State> draw(const Paper& paper) {
  std::vector<State> draws;
  for (std::uint64_t index = 0; index < blocks; ++index) {
    const auto block = make_block(paper.example.model, {derive_seed(paper.settings.seed, "draws"), index},
                                  Block::capacity, paper.settings.path);
    block->advance(Scheme("SEBES"), h, step_count(printed_time, h));
    const States& states = block->states();
    for (std::size_t n = 0; n < states.size; ++n) states.read(n, draws.emplace_back());
  }
  return draws;
}

/// The points at `radius` standard deviations: m + L (cos θ, sin θ) radius, with L L' = Σ.
Series ellipse(const Gaussian& gaussian, double radius) {
  Series line{.mark = Mark::line, .colour = Series::grey};
  const Matrix& c = gaussian.covariance();
  const double slope = c(0, 1) / c(0, 0);
  for (int degrees = 0; degrees <= 360; degrees += 4) {
    const double angle = degrees * std::numbers::pi / 180;
    const double across = radius * std::sqrt(c(0, 0)) * std::cos(angle);
    line.x.push_back(gaussian.mean()[0] + across);
    line.y.push_back(gaussian.mean()[1] + slope * across +
                     radius * std::sqrt(c(1, 1) - slope * c(0, 1)) * std::sin(angle));
  }
  return line;
}

Panel plane(const Mixture& mixture, std::span<const State> draws) {
  Panel panel{.x = {"x₁"}, .y = {"x₂"}, .legend = Legend::below};
  for (std::size_t i = 0; i < mixture.regimes(); ++i)
    panel.series.push_back({.label = fmt::format("draws in regime {}", i + 1)});
  for (const State& state : draws) {
    panel.series[state.regime].x.push_back(state.position[0]);
    panel.series[state.regime].y.push_back(state.position[1]);
  }
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    for (const double radius : {1.0, 2.0}) panel.series.push_back(ellipse(*mixture.gaussian(i), radius));
  }
  panel.series.back().label = "target, at 1 and 2 standard deviations";
  return panel;
}

Panel marginal(const Mixture& mixture, std::span<const State> draws) {
  constexpr double low = -6;
  constexpr double width = 0.4;
  constexpr std::size_t bins = 30;
  const auto total = static_cast<double>(draws.size());
  Vector shares(bins);
  for (const State& state : draws) {
    const double bin = std::floor((state.position[0] - low) / width);
    if (bin >= 0 && bin < bins) shares[static_cast<std::size_t>(bin)] += 1 / total;
  }
  Series sampled{.label = "draws"};
  for (std::size_t bin = 0; bin < bins; ++bin) {
    sampled.x.push_back(low + (static_cast<double>(bin) + 0.5) * width);
    sampled.y.push_back(shares[bin] / width);
    sampled.error.push_back(io::z_95 * std::sqrt(shares[bin] * (1 - shares[bin]) / total) / width);
  }
  const Vector masses = verify::exact_target(mixture)->masses;
  Series target{.label = "target", .mark = Mark::line, .colour = Series::grey};
  for (std::size_t n = 0; n <= 8 * bins; ++n) {
    target.x.push_back(low + static_cast<double>(n) * width / 8);
    double& density = target.y.emplace_back();
    for (std::size_t i = 0; i < mixture.regimes(); ++i) {
      const Gaussian along({mixture.gaussian(i)->mean()[0]}, {{mixture.gaussian(i)->covariance()(0, 0)}});
      density += masses[i] * std::exp(-along.energy(Vector{target.x.back()}) - along.log_normaliser());
    }
  }
  return {.x = {"x₁"}, .y = {"density of x₁"}, .series = {sampled, target}, .legend = Legend::below};
}

}  // namespace

PartResult draws_figure(Paper& paper) {
  constexpr std::size_t shown = 600;
  const std::vector<State> draws = draw(paper);
  const Mixture& mixture = paper.example.model.mixture;
  paper.folder.draw(
      "draws", {.panels = {plane(mixture, std::span(draws).first(shown)), marginal(mixture, draws)},
                .columns = 2,
                .footnote = fmt::format(
                    "SEBES at h = {} and T = {}: {} of {} trajectories, and all of them with 95% intervals.\n{}", h,
                    printed_time, shown, spoken(draws.size()), inferred_settings)});
  return {fmt::format("{} draws by SEBES, beside the target.\n", spoken(draws.size()))};
}

}  // namespace shmc::paper
