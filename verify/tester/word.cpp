#include "verify/tester/word.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <fmt/format.h>

#include "verify/checks/literal.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/oracle/draws.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {
namespace {

/// A rate at which nothing ever happens, and by which a sampler may still divide.
constexpr double never = 1e-60;

double norm(const Vector& x) { return std::sqrt(dot(x, x)); }

double distance(Vector x, const Vector& y) {
  add_scaled(x, -1, y);
  return norm(x);
}

/// Compares the laws of one number and the regime through pairs of draws. Of the pairs in which just one draw lies in a
/// set, it is the first with probability 1/2, so each test is exact.
class PairedCells {
 public:
  /// The cells lie between quantiles of `pilot`. A value that recurs gets a cell of its own, of radius `rounding`.
  PairedCells(std::string name, Vector pilot, double rounding, std::size_t regimes)
      : name_(std::move(name)), rounding_(rounding), groups_(std::min<std::size_t>(regimes, 3)) {
    std::ranges::sort(pilot);
    for (const double level : {0.001, 0.02, 0.12, 0.3, 0.5, 0.7, 0.88, 0.98, 0.999}) {
      const auto rank = static_cast<std::size_t>(level * static_cast<double>(pilot.size() - 2));
      if (!edges_.empty() && pilot[rank] < edges_.back() + 2 * rounding) continue;
      if (pilot[rank + 1] - pilot[rank] < rounding) edges_.push_back(pilot[rank] - rounding);
      edges_.push_back(pilot[rank] + rounding);
    }
    pairs_.resize(cells() * cells());
  }

  void add(double a, std::size_t a_regime, double b, std::size_t b_regime) {
    ++pairs_[cell(a, a_regime) * cells() + cell(b, b_regime)];
  }

  void compare(Comparisons& comparisons, const std::string& when) const {
    for (std::size_t bin = 0; bin <= edges_.size(); ++bin) {
      const double low = bin > 0 ? edges_[bin - 1] : -HUGE_VAL;
      const double high = bin < edges_.size() ? edges_[bin] : HUGE_VAL;
      compare_set(comparisons, when, fmt::format("{} < {:.4g}", name_, high),
                  [&](std::size_t c) { return c / groups_ <= bin; });
      for (std::size_t g = 0; g < groups_; ++g) {
        const std::string group = groups_ > 1 ? fmt::format(" in regime {} mod 3", g + 1) : "";
        compare_set(comparisons, when,
                    (high - low < 3 * rounding_ ? fmt::format("{} = {:.4g}", name_, low)
                                                : fmt::format("{:.4g} < {} < {:.4g}", low, name_, high)) +
                        group,
                    [&](std::size_t c) { return c == bin * groups_ + g; });
      }
    }
  }

 private:
  [[nodiscard]] std::size_t cells() const { return (edges_.size() + 1) * groups_; }
  [[nodiscard]] std::size_t cell(double value, std::size_t regime) const {
    const auto bin = std::ranges::count_if(edges_, [=](double edge) { return edge < value; });
    return static_cast<std::size_t>(bin) * groups_ + regime % groups_;
  }

  template <std::predicate<std::size_t> Set>
  void compare_set(Comparisons& comparisons, const std::string& when, const std::string& set, Set holds) const {
    std::uint64_t first = 0;
    std::uint64_t second = 0;
    for (std::size_t a = 0; a < cells(); ++a) {
      for (std::size_t b = 0; holds(a) && b < cells(); ++b) {
        if (holds(b)) continue;
        first += pairs_[a * cells() + b];
        second += pairs_[b * cells() + a];
      }
    }
    if (first + second == 0) return;
    comparisons.count(
        fmt::format("{}, of the pairs in which the sampler or the oracle alone has {}, the sampler's share", when, set),
        first, first + second, 0.5);
  }

  std::string name_;
  double rounding_;
  std::size_t groups_;
  Vector edges_;
  std::vector<std::uint64_t> pairs_;
};

/// Numbers that describe a move from one state to another, in the model's units.
class Changes {
 public:
  explicit Changes(const ReferenceModel& reference)
      : length_(reference.length()), oblique_(generic_direction(reference.dimension(), 1)) {}

  static constexpr std::array names{"the regime", "Δx₁",  "Δv₁", "the last Δx", "the last Δv",
                                    "|Δx|",       "|Δv|", "|v|", "Δx · v",      "an oblique Δv"};
  using Values = std::array<double, names.size()>;

  Values operator()(const State& start, const State& end) const {
    double travel_squared = 0;
    double change_squared = 0;
    double along = 0;
    double oblique = 0;
    const auto travel = [&](std::size_t k) { return (end.position[k] - start.position[k]) / length_; };
    const auto change = [&](std::size_t k) { return end.velocity[k] - start.velocity[k]; };
    for (std::size_t k = 0; k < oblique_.size(); ++k) {
      travel_squared += travel(k) * travel(k);
      change_squared += change(k) * change(k);
      along += travel(k) * end.velocity[k];
      oblique += oblique_[k] * change(k);
    }
    const std::size_t last = oblique_.size() - 1;
    return {static_cast<double>(end.regime),
            travel(0),
            change(0),
            travel(last),
            change(last),
            std::sqrt(travel_squared),
            std::sqrt(change_squared),
            norm(end.velocity),
            along,
            oblique};
  }

 private:
  double length_;
  Vector oblique_;
};

/// `steps` moves of size h from each of `starts` in turn.
struct MoveRun {
  std::span<const State> starts;
  double h;
  std::size_t steps;
};

Verdict compare_run(const Heading& heading, const Sampler& sampler, const ReferenceModel& reference, const Move& move,
                    const MoveRun& run, const Budget& budget) {
  Simulator simulator(reference, budget.share(1, "oracle").stream().seed);
  LiteralComparison literal(reference, simulator, run.starts, move.calls(run.h, run.steps));

  const Changes changes(reference);
  std::array<Vector, Changes::names.size()> pilot;
  for (std::size_t n = 0; n < std::clamp<std::size_t>(budget.samples / 8, 100, 2000); ++n) {
    const Changes::Values values = changes(literal.start(n), literal.simulate(n));
    for (std::size_t i = 0; i < values.size(); ++i) pilot[i].push_back(values[i]);
  }
  std::vector<PairedCells> cells;
  for (std::size_t i = 0; i < pilot.size(); ++i) {
    cells.emplace_back(Changes::names[i], pilot[i], 1e4 * reference.rounding(), reference.regimes());
  }

  const auto observe = [&](const State& start, const State& end, const State& simulated) {
    const Changes::Values found = changes(start, end);
    const Changes::Values expected = changes(start, simulated);
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i].add(found[i], end.regime, expected[i], simulated.regime);
  };
  Comparisons comparisons;
  const std::string when = fmt::format("after {} × {} at h = {:.3g}", run.steps, move.name(), run.h);
  literal.compare(
      comparisons, sampler, [&](Block& block) { move.run(block, run.h, run.steps); }, budget, observe, when);
  for (const PairedCells& each : cells) each.compare(comparisons, when);
  return comparisons.verdict(heading, budget);
}

/// How far `end` is from where the calls take `start`, relative to the size of the path. Empty if the path explodes,
/// since that magnifies rounding.
std::optional<double> map_error(const ReferenceModel& reference, Simulator& simulator,
                                const std::vector<SubstepCall>& calls, const State& start, const State& end) {
  State right = start;
  double scale = 1;
  for (const SubstepCall& call : calls) {
    simulator.apply(right, call);
    scale = std::max(scale, norm(right.velocity) + distance(right.position, start.position) / reference.length());
  }
  if (!(scale < 1e6)) return std::nullopt;
  const double error = distance(end.position, right.position) / reference.length() +
                       distance(end.velocity, right.velocity) + (end.regime == right.regime ? 0 : scale);
  return error / scale;
}

}  // namespace

std::string Move::name() const { return substep ? std::string(1, static_cast<char>(*substep)) : scheme.name(); }

double Move::share_of(Substep letter) const {
  if (!substep) return scheme.share_of(letter);
  return letter == substep ? 1 : 0;
}

std::vector<SubstepCall> Move::calls(double h, std::size_t steps) const {
  return substep ? std::vector<SubstepCall>(steps, {substep, h}) : spell_out(scheme, h, steps);
}

void Move::run(Block& block, double h, std::size_t steps) const {
  if (!substep) return block.advance(scheme, h, steps);
  for (std::size_t n = 0; n < steps; ++n) apply(block, *substep, h);
}

Verdict check_move_map(const Sampler& sampler, const Model& model, const Move& move, const Budget& budget) {
  Model quiet = model;
  quiet.refreshment.rate = never;
  quiet.rates = {.scale = never};
  const ReferenceModel reference(quiet);
  std::vector<State> starts = TargetDraws(reference).best(1500, budget.stream().seed);
  for (std::size_t n = 0; n < 100; ++n) {
    State& far = starts[n];
    far.regime = n % reference.regimes();
    far.position = reference.probe(far.regime, n % 3 == 0 ? 1000 : 30, n);
    for (double& v : far.velocity) v *= n % 4 == 0 ? 30 : 1;
  }

  Comparisons comparisons;
  comparisons.blurred_by(100 * reference.rounding(), 0.01);
  Simulator simulator(reference, 1);
  const Heading heading{"move-map", move.name() + ", " + sampler.name, scheme_claim(move.scheme)};
  for (const double size : {1e-6, 0.03, 0.7, 2.5}) {
    const double h = size * reference.length();
    const std::size_t steps = size < 0.1 && !move.is_adjusted() ? 3 : 1;
    std::vector<SubstepCall> calls = move.calls(h, steps);
    for (SubstepCall& call : calls) call.opens = call.closes = false;  // the map is that of the proposal
    const std::string label =
        fmt::format("after {} × {} at h = {:.3g}, the relative error of the state", steps, move.name(), h);
    const auto observe = [&](std::size_t n, const State& end) {
      if (move.is_adjusted() && end.position == starts[n].position) return;  // `adjustment` judges a rejection
      const std::optional<double> error = map_error(reference, simulator, calls, starts[n], end);
      if (error) comparisons.close(label, *error, 0, 100 * reference.rounding());
    };
    run_experiment(
        sampler, quiet, starts, budget.with_samples(starts.size()), [&](Block& block) { move.run(block, h, steps); },
        observe);
    if (comparisons.verdict(heading).failed()) break;
  }
  return comparisons.verdict(heading);
}

Verdict check_move_switches(const Sampler& sampler, const Model& model, const Move& move, const Budget& budget) {
  const Heading heading{"move-switches", move.name() + ", " + sampler.name, scheme_claim(move.scheme)};
  const ReferenceModel original(model);
  const State start = contested_state(original);
  const double h = 0.3 * original.length();
  const double exit_rate = original.largest_exit_rate(start.position);
  const auto kicks = std::ranges::count(move.calls(h, 1), std::optional(Substep::kick), &SubstepCall::substep);
  if (move.is_adjusted() || !(exit_rate > 1e-100) || std::pow(original.regimes(), kicks) > 3000) {
    return heading.verdict(reason::no_switches_to_list());
  }
  Comparisons comparisons;
  comparisons.blurred_by(original.rounding(), 1e-4);
  // Few jumps show the rates, and many show the weights.
  for (const double jumps : {0.6, 3.0}) {
    Model quiet = model;
    quiet.refreshment.rate = never;
    quiet.rates.scale *= jumps / (exit_rate * h);
    const ReferenceModel reference(quiet);
    Vector probabilities(reference.regimes());
    for (const Ending& ending : enumerate_endings(reference, start, move.calls(h, 1))) {
      add_scaled(probabilities, 1, ending.probabilities);
    }
    std::vector<std::uint64_t> counts(reference.regimes());
    run_experiment(
        sampler, quiet, {&start, 1}, budget.share(1, std::to_string(jumps)),
        [&](Block& block) { move.run(block, h, 1); }, [&](std::size_t, const State& end) { ++counts.at(end.regime); });
    for (std::size_t i = 0; i < counts.size(); ++i) {
      comparisons.count(fmt::format("after {} at h = {:.3g} with the rates times {:.3g}, P(1 → {})", move.name(), h,
                                    jumps / (exit_rate * h), i + 1),
                        counts[i], budget.samples, probabilities[i], 100 * reference.rounding());
    }
  }
  return comparisons.verdict(heading, budget);
}

Verdict check_move_law(const Sampler& sampler, const Model& model, const Move& move, const Budget& budget) {
  const Heading heading{"move-law", move.name() + ", " + sampler.name, scheme_claim(move.scheme)};
  const ReferenceModel reference(model);
  const double h = step_for(move.scheme, reference, 0.9 * reference.length());
  const State contested = contested_state(reference);
  const std::vector<State> bulk = TargetDraws(reference).best(1009, budget.stream().seed);
  const double events = h * (model.refreshment.rate + reference.largest_exit_rate(contested.position));
  const std::array<MoveRun, 3> runs{{{{&contested, 1}, h, 1}, {bulk, 0.6 * h, 2}, {{&contested, 1}, 0.3 * h, 24}}};
  std::vector<Verdict> verdicts;
  for (const MoveRun& run : runs) {
    const auto steps = static_cast<double>(run.steps);
    if (run.steps > 1 && events * steps > 3000) break;
    const double samples = static_cast<double>(budget.samples) / steps / (1 + events / 8);
    const Budget share = budget.share(runs.size(), std::to_string(run.steps));
    verdicts.push_back(
        compare_run(heading, sampler, reference, move, run,
                    share.with_samples(std::max<std::uint64_t>(static_cast<std::uint64_t>(samples), 1000))));
    if (verdicts.back().failed()) break;
  }
  return combine(verdicts, heading.subject);
}

}  // namespace shmc::verify
