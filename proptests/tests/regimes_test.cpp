#include <numeric>

#include "proptests/tests/support.hpp"
#include "shmc/verify/sampler.hpp"
#include "shmc/verify/target.hpp"

// The same target with other regimes: relabelled, or with one split in two.

namespace shmc::test {
namespace {

using namespace verify;

/// A model whose regime i stands for the regime `parents[i]` of the original.
struct Regrouping {
  ModelCase original;
  ModelCase changed;
  std::vector<std::size_t> parents;

  /// Adds up the entries that have one parent.
  [[nodiscard]] Vector lump(std::span<const double> by_regime) const {
    Vector sums(original.components.size());
    for (std::size_t i = 0; i < parents.size(); ++i) sums[parents[i]] += by_regime[i];
    return sums;
  }
};

/// In any order of the regimes.
Regrouping shuffled(Regrouping regrouping) {
  auto& [original, changed, parents] = regrouping;
  for (std::size_t i = 1; i < parents.size(); ++i) {
    const std::size_t j = i - any_index(i + 1);
    std::swap(changed.components[i], changed.components[j]);
    std::swap(parents[i], parents[j]);
  }
  const auto start = std::ranges::find(parents, original.start.regime);
  changed.start.regime = static_cast<std::size_t>(start - parents.begin());
  return regrouping;
}

Regrouping unchanged(const ModelCase& model) {
  std::vector<std::size_t> parents(model.components.size());
  std::iota(parents.begin(), parents.end(), 0);
  return {model, model, parents};
}

Regrouping any_relabelling(int octaves = 1) {
  return shuffled(unchanged(any_model({.regimes = {2, 5}, .octaves = octaves})));
}

/// Under Barker's or Metropolis's rates two halves draw more jumps than the whole, so only the target stays the same.
Regrouping any_split(bool keep_the_dynamics) {
  ModelCase model = any_model();
  if (keep_the_dynamics && !traits(model.rates.family).by_destination) model.rates.family = RateFamily::gibbs;
  if (!keep_the_dynamics) model.switch_method = SwitchMethod::automatic;
  Regrouping split = unchanged(model);
  const std::size_t parent = any_index(model.components.size());
  const double fraction = std::array{0.5, 0.25, 0.9, 1e-6}[any_index(4)];
  split.parents.push_back(parent);
  split.changed.components.push_back(model.components[parent]);
  split.changed.components.back().weight *= fraction;
  split.changed.components[parent].weight *= 1 - fraction;
  return shuffled(split);
}

/// Both models compute the same energies. Only log w - U, and the sums over the regimes, round differently.
double rounding(const Model& model) {
  double largest = 0;
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
    largest = std::max(largest, std::abs(model.mixture.log_density(model.start.position, i)));
  }
  return 16 * epsilon * (10 + largest);
}

/// Builds the model that is judged, with or without a fault.
using Build = std::function<Model(const ModelCase&)>;
const Build library = &ModelCase::model;

void keeps_the_target(const Regrouping& regrouping, const Build& build) {
  const Model original = build(regrouping.original);
  const Model changed = build(regrouping.changed);
  const Vector& x = original.start.position;
  const double tolerance = rounding(changed);
  require_close("the log density", changed.mixture.log_density(x), original.mixture.log_density(x), tolerance);
  require_close("the shares", regrouping.lump(changed.mixture.shares(x)), original.mixture.shares(x), tolerance);
  if (!original.mixture.is_gaussian()) return;  // the others' masses take quadrature
  require_close("the masses", regrouping.lump(exact_target(changed.mixture).value().masses),
                exact_target(original.mixture).value().masses, 1e3 * epsilon);
}

/// From any regime, the rates into the parts of another add up to the rate between their parents.
void keeps_the_rates(const Regrouping& regrouping, const Build& build) {
  const Model changed = build(regrouping.changed);
  const Matrix q = generator_at_start(changed);
  const Matrix expected = generator_at_start(build(regrouping.original));
  for (std::size_t i = 0; i < q.rows(); ++i) {
    const Vector found = regrouping.lump(q.row(i));
    for (std::size_t j = 0; j < found.size(); ++j) {
      require_close("a rate", found[j], expected(regrouping.parents[i], j), rounding(changed) * (1 - q(i, i)));
    }
  }
}

/// The Kullback-Leibler divergence of one coin from another.
double divergence(double heads, double chance) {
  const auto term = [](double a, double b) { return a > 0 ? a * std::log(a / b) : 0; };
  return term(heads, chance) + term(1 - heads, 1 - chance);
}

/// S on the changed model, seen through the parents, has the original's exp(tQ). By Chernoff's bound, a frequency out
/// of n lies beyond a divergence D from its chance with probability 2 exp(-nD) at most.
void keeps_the_law_of_a_switch(const Regrouping& regrouping, const std::optional<Sampler>& faulty = {}) {
  constexpr std::size_t blocks = 8;
  constexpr double trials = blocks * Block::capacity;
  constexpr double slack = 1e-6;  // for the rounding of the rates, which is below 1e-7 in this domain
  const Model model = regrouping.changed.model();
  const Sampler sampler = faulty.value_or(library_sampler(any_path(model)));
  const double t = 2 / (0.01 + Generator(model.mixture, model.rates, model.start.position).largest_exit_rate());
  const Budget budget = case_budget();
  Vector counts(model.mixture.regimes());
  for (std::size_t b = 0; b < blocks; ++b) {
    const auto block = sampler.make(model, budget.stream(b), Block::capacity);
    block->switch_regime(t);
    const States& ends = block->states();
    for (std::size_t n = 0; n < ends.size; ++n) ++counts.at(static_cast<std::size_t>(ends.regime[n]));
  }

  const Vector found = regrouping.lump(counts);
  const Matrix law =
      transition_probabilities(ReferenceModel(regrouping.original.model()).generator(model.start.position), t);
  const double limit = std::log(2 * static_cast<double>(found.size()) / budget.false_alarm) / trials;
  for (std::size_t j = 0; j < found.size(); ++j) {
    const double frequency = found[j] / trials;
    const double chance = law(regrouping.original.start.regime, j);
    if (divergence(frequency, std::clamp(frequency, chance - slack, chance + slack)) <= limit) continue;
    RC_FAIL("the frequency of regime " + rc::toString(j + 1) + " is " + rc::toString(frequency) + ", not " +
            rc::toString(chance));
  }
}

TEST(RelabelledRegimes, KeepTheTargetAndTheRates) {
  for_all([] {
    const Regrouping relabelling = any_relabelling(static_cast<int>(any_index(ill_conditioned + 1)));
    keeps_the_target(relabelling, library);
    keeps_the_rates(relabelling, library);
  });
}

TEST(RelabelledRegimes, KeepTheLawOfASwitch) {
  for_all([] { keeps_the_law_of_a_switch(any_relabelling()); });
}

TEST(ASplitComponent, KeepsTheTarget) {
  for_all([] { keeps_the_target(any_split(false), library); });
}

TEST(ASplitComponent, KeepsRatesThatGoByDestination) {
  for_all([] { keeps_the_rates(any_split(true), library); });
}

TEST(ASplitComponent, KeepsTheLawOfASwitch) {
  for_all([] { keeps_the_law_of_a_switch(any_split(true)); });
}

/// The family's rates times a factor. A symmetric one keeps detailed balance, so the checks of the rates pass it.
Build with_rates_times(double (*factor)(std::size_t from, std::size_t to, std::size_t regimes)) {
  return [factor](const ModelCase& drawn) {
    Model model = drawn.model();
    model.rates = {.custom = [factor, right = model](auto x, auto, std::size_t from, std::size_t to) {
      return factor(from, to, right.mixture.regimes()) * Generator(right.mixture, right.rates, x).rate(from, to);
    }};
    return model;
  };
}

double neighbours_only(std::size_t from, std::size_t to, std::size_t /*regimes*/) {
  return from + 1 == to || to + 1 == from ? 1 : 0;
}

double one_over_the_regimes(std::size_t /*from*/, std::size_t /*to*/, std::size_t regimes) {
  return 1 / static_cast<double>(regimes);
}

Model with_the_first_weight_at_one(ModelCase drawn) {
  drawn.components[0].weight = 1;
  return drawn.model();
}

/// Keeps the first of two components with one shape, as a table keyed on the parameters would.
Model with_twins_overwritten(ModelCase drawn) {
  for (ComponentCase& later : drawn.components) {
    later.weight = std::ranges::find(drawn.components, later.mean, &ComponentCase::mean)->weight;
  }
  return drawn.model();
}

struct NeverEntersTheLastRegime : Trajectory {
  using Trajectory::Trajectory;
  void switch_regime(double t) override {
    const std::size_t before = state.regime;
    Trajectory::switch_regime(t);
    if (state.regime + 1 == model.mixture.regimes()) state.regime = before;
  }
};

struct JumpsOnceAtMost : Trajectory {
  using Trajectory::Trajectory;
  void switch_regime(double t) override {
    const Generator q(model.mixture, model.rates, state.position);
    if (random.exponential() >= q.exit_rate(state.regime) * t) return;
    Vector row(q.regimes());
    for (std::size_t to = 0; to < row.size(); ++to) row[to] = q.rate(state.regime, to);
    state.regime = pick(row, random.uniform());
  }
};

TEST(RelabelledRegimes, RejectCodeThatSeesTheLabels) {
  const Sampler sampler = own_sampler<NeverEntersTheLastRegime>("never the last");
  EXPECT_TRUE(is_falsified([] { keeps_the_target(any_relabelling(), with_the_first_weight_at_one); }, ", not "));
  EXPECT_TRUE(is_falsified([] { keeps_the_rates(any_relabelling(), with_rates_times(neighbours_only)); }, "a rate"));
  EXPECT_TRUE(is_falsified([&] { keeps_the_law_of_a_switch(any_relabelling(), sampler); }, "the frequency"));
}

TEST(ASplitComponent, RejectsCodeThatCountsTheRegimes) {
  const Sampler sampler = own_sampler<JumpsOnceAtMost>("one jump");
  EXPECT_TRUE(is_falsified([] { keeps_the_target(any_split(false), with_twins_overwritten); }, ", not "));
  EXPECT_TRUE(is_falsified([] { keeps_the_rates(any_split(true), with_rates_times(one_over_the_regimes)); }, "a rate"));
  EXPECT_TRUE(is_falsified([&] { keeps_the_law_of_a_switch(any_split(true), sampler); }, "the frequency"));
}

}  // namespace
}  // namespace shmc::test
