// A sampler's own variates, read from its output. Where there is no force and φ = π/2, a velocity that has been
// refreshed is the last normal drawn, and a very fast trajectory stops at its first refreshment.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "verify/stats/comparisons.hpp"
#include "verify/stats/wording.hpp"
#include "verify/tester/word.hpp"

namespace shmc::verify {
namespace {

Model plain(std::size_t d) {
  Matrix covariance(d, d);
  for (std::size_t k = 0; k < d; ++k) covariance(k, k) = 1e60;
  return {.mixture = {gaussian_component(1, Vector(d), covariance)}, .refreshment = {1, std::numbers::pi / 2}};
}

/// What a trajectory's end shows of its variates: some values, or none.
using VariateReader = std::function<std::span<const double>(State& end)>;

/// The variates of moves of size h from `start`, trajectory by trajectory. A sampler that shows none gives NaN.
Source source(const Sampler& sampler, const Move& move, const State& start, double h, std::size_t lanes,
              const VariateReader& read) {
  const auto fill = [=, model = plain(start.position.size())](Stream stream, std::span<double> values) {
    // A seed or index that is cut to 32 bits does not change the law, so the streams differ in their low bits too.
    const auto block = sampler.make(model, {derive_seed(stream.seed, ""), stream.index % 1'000'003}, lanes);
    State end;
    for (int empty_rounds = 0; !values.empty() && empty_rounds < 200; ++empty_rounds) {
      for (std::size_t n = 0; n < lanes; ++n) block->set_state(n, start);
      move.run(*block, h, 1);
      const States& states = block->states();
      for (std::size_t n = 0; n < lanes; ++n) {
        states.read(n, end);
        const std::span<const double> shown = read(end);
        const std::size_t count = std::min(shown.size(), values.size());
        std::copy_n(shown.begin(), count, values.begin());
        values = values.subspan(count);
        if (count > 0) empty_rounds = 0;
      }
    }
    std::ranges::fill(values, absent);
  };
  return {move.name() + ", " + sampler.name, fill};
}

Source normals(const Sampler& sampler, const Move& move, std::size_t d, std::size_t lanes) {
  const State rest{Vector(d), Vector(d)};
  if (!move.scheme.has_velocity()) {
    return source(sampler, move, rest, 1, lanes, [](State& end) { return std::span<const double>(end.position); });
  }
  // O takes a time of 20 to damp the start to rounding.
  const double thermalising = move.share_of(Substep::thermostat);
  return source(sampler, move, rest, thermalising > 0 ? 20 / thermalising : 1.5, lanes, [](State& end) {
    const bool refreshed = std::ranges::any_of(end.velocity, [](double v) { return v != 0; });
    return std::span<const double>(end.velocity).first(refreshed ? end.velocity.size() : 0);
  });
}

Source waits(const Sampler& sampler, const Move& move) {
  constexpr double speed = 1e14;
  return source(sampler, move, {{0}, {speed}}, 12, Block::capacity, [](State& end) {
    end.position[0] /= speed;
    return std::span<const double>(end.position);
  });
}

/// Normals of 24 bits or more repeat far less often than the limit.
Verdict check_repeats(const Source& source, const std::string& among, const Budget& budget) {
  Vector values(std::min<std::uint64_t>(budget.samples, 400'000));
  source.fill(budget.stream(), values);
  std::ranges::replace_if(
      values, [](double value) { return std::isnan(value); }, 0);
  std::ranges::sort(values);
  const auto repeats = static_cast<double>(std::ranges::unique(values).size());
  Comparisons comparisons;
  comparisons.at_most("the share that repeat " + among, repeats / static_cast<double>(values.size()), 0.1);
  return comparisons.verdict({"", source.name, "Section 3.1"});
}

}  // namespace

Verdict check_move_variates(const Sampler& sampler, const Move& move, const Budget& budget) {
  const auto share = [&](std::string_view part, std::uint64_t size) {
    return budget.share(3, part).with_samples(size * budget.samples);
  };
  std::vector<Verdict> verdicts;
  const auto add = [&](std::string_view tested, const Conclusion& variates, Verdict verdict) {
    verdict.name = "move-variates";
    qualify(verdict, variates);
    set_aspect(verdict, tested);
    verdicts.push_back(std::move(verdict));
    return !verdicts.back().failed();
  };
  constexpr std::size_t wide_dimension = 13;
  const Source wide = normals(sampler, move, wide_dimension, Block::capacity);
  const bool sound =
      add(aspect::repeats, prefix::of_normals(),
          check_repeats(normals(sampler, move, 1, Block::capacity), "among trajectories", share("lanes", 1))) &&
      add(aspect::repeats, prefix::of_normals(),
          check_repeats(normals(sampler, move, 3, 1), "along one trajectory", share("cycle", 4))) &&
      add(aspect::independence, prefix::of_normal_vectors(wide_dimension),
          check_independence(wide, share("independence", 1))) &&
      add(aspect::normals, prefix::of_normals(), check_normals(wide, share("normals", 40)));
  // Only a flight stops where it is refreshed.
  if (sound && std::abs(move.share_of(Substep::flight) - 1) < 1e-6) {
    add(aspect::waits, prefix::of_waits(), check_exponentials(waits(sampler, move), share("waits", 5)));
  }
  return combine(verdicts, wide.name);
}

}  // namespace shmc::verify
