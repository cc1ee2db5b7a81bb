#include "verify/tests/faults/promised.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace shmc::test {
namespace {

using verify::Promise;

enum class Flaw {
  none,
  idle,
  rate_high,
  weight_high,
  clipped_normals,
  single_precision,
  same_seed,
  short_cycle,
  reused_uniform,
  shared_normal,
  eight_regimes,
  no_rare_refreshment,
  capped_refreshments,
  force_patch,
  hot,
  euler_friction,
  stale_switch,
  no_flip,
  no_proposal_ratio,
  no_switch,
  frozen_coordinate,
  unadjusted,
};
using enum Flaw;

/// What the samplers below are made of, each part with its flaws.
class Parts : public verify::Trajectory {
 public:
  Parts(Context& context, Flaw planted)
      : Trajectory(context),
        flaw(planted),
        d(model.mixture.dimension()),
        seed_{flaw == same_seed ? 42 : random.bits()},
        own_(seed_),
        force_(d),
        weights_(model.mixture.regimes()) {}

 protected:
  Random& source() {
    if (flaw == short_cycle && ++drawn_ % 10000 == 0) own_ = Random(seed_);
    return own_;
  }
  double uniform() { return source().uniform(); }
  double normal(std::size_t k) {
    if (flaw != shared_normal || k <= 3) last_normal_ = source().normal();
    return flaw == clipped_normals ? std::clamp(last_normal_, -3.0, 3.0) : last_normal_;
  }
  [[nodiscard]] double energy() const { return model.mixture.potential(state.regime).energy(state.position); }
  [[nodiscard]] double kinetic() const {
    return std::inner_product(state.velocity.begin(), state.velocity.end(), state.velocity.begin(), 0.0) / 2;
  }

  void drift(double t) {
    for (std::size_t k = 0; k < d; ++k) {
      if (flaw != frozen_coordinate || k != 6) state.position[k] += t * state.velocity[k];
    }
  }
  void push(double t) {
    model.mixture.potential(state.regime).gradient(state.position, force_);
    if (flaw == force_patch && std::abs(state.position[0] - 2) < 0.05) force_[0] *= 1.01;
    for (std::size_t k = 0; k < d; ++k) state.velocity[k] -= t * force_[k];
  }
  void leapfrog(double t) {
    push(t / 2);
    drift(t);
    push(t / 2);
  }
  void mix(double keep, double noise) {
    if (flaw == hot) noise *= std::sqrt(1.02);
    for (std::size_t k = 0; k < d; ++k) state.velocity[k] = keep * state.velocity[k] + noise * normal(k);
  }
  void thermostat(double t) {
    if (flaw == euler_friction) return mix(1 - t, std::sqrt(2 * t));
    mix(std::exp(-t), std::sqrt(-std::expm1(-2 * t)));
  }

  [[nodiscard]] double boost(std::size_t regime) const {
    if (flaw == eight_regimes && regime >= 8 && regime + 1 == weights_.size()) return 0;
    return flaw == weight_high && regime == 1 ? 1.02 : 1;
  }
  void gibbs() {
    if (weights_.size() == 1 || flaw == no_switch) return;
    weights_ = model.mixture.shares(state.position);
    for (std::size_t j = 0; j < weights_.size(); ++j) weights_[j] *= boost(j);
    state.regime = pick(weights_, uniform());
  }
  /// Gillespie's method. The first wait comes from `first`.
  void jump(double t, const Vector& x, double first) {
    if (weights_.size() == 1) return;
    generator_.assign(model.mixture, model.rates, x);
    for (double u = first;; u = uniform()) {
      for (std::size_t j = 0; j < weights_.size(); ++j) weights_[j] = boost(j) * generator_.rate(state.regime, j);
      t += std::log(u) / std::accumulate(weights_.begin(), weights_.end(), 0.0);
      if (t <= 0) return;
      state.regime = pick(weights_, uniform());
    }
  }
  void jump(double t) { jump(t, state.position, uniform()); }

  const Flaw flaw;
  const std::size_t d;

 private:
  Stream seed_;
  Random own_;
  std::uint64_t drawn_ = 0;
  double last_normal_ = 0;
  Vector force_;
  Vector weights_;
  Generator generator_{Matrix(1, 1)};
};

/// SEBES from its definition, all within `step`.
class Literal : public Parts {
 public:
  using Parts::Parts;

  void step(const Scheme& /*scheme*/, double h) override {
    if (flaw == idle) return;
    jump(h / 2);
    fly(h / 2);
    push(h);
    const double used = fly(h / 2);
    jump(h / 2, state.position, flaw == reused_uniform ? used : uniform());
    if (flaw != single_precision) return;
    for (double& x : state.position) x = static_cast<float>(x);
    for (double& v : state.velocity) v = static_cast<float>(v);
  }

 protected:
  /// Returns the uniform behind its first wait.
  double fly(double t) {
    double rate = model.refreshment.rate * (flaw == rate_high ? 1.02 : 1);
    if (flaw == no_rare_refreshment && rate * t < 0.01) rate = 0;
    const double first = uniform();
    int count = 0;
    for (double u = first;; u = uniform()) {
      const double wait = flaw == capped_refreshments && ++count > 256 ? t : std::min(-std::log(u) / rate, t);
      drift(wait);
      if (!((t -= wait) > 0)) return first;
      mix(std::cos(model.refreshment.angle), std::sin(model.refreshment.angle));
    }
  }
};

/// The same substeps, in the library's step.
struct Substeps final : Literal {
  using Literal::Literal;
  void flight(double t) override { fly(t); }
  void kick(double t) override { push(t); }
  void switch_regime(double t) override { jump(t); }
  void step(const Scheme& scheme, double h) override { shmc::step(*this, scheme.stages(), h); }
};

/// A right step beside an E that it does not use.
struct SpareFlight final : Literal {
  using Literal::Literal;
  void flight(double t) override { fly(t < 0.01 ? 0 : t); }
};

struct Baoab final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    if (flaw == idle) return;
    const Vector before = flaw == stale_switch ? state.position : Vector();
    jump(h / 2);
    push(h / 2);
    drift(h / 2);
    thermostat(h);
    drift(h / 2);
    push(h / 2);
    jump(h / 2, flaw == stale_switch ? before : state.position, uniform());
  }
};

struct Obabo final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    thermostat(h / 2);
    leapfrog(h);
    thermostat(h / 2);
    jump(h);
  }
};

/// McLachlan's (1995) two stages, with his coefficient.
struct TwoStage final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    constexpr double outer = 0.1931833275037836;
    thermostat(h);
    push(outer * h);
    drift(h / 2);
    push((1 - 2 * outer) * h);
    drift(h / 2);
    push(outer * h);
    jump(h);
  }
};

/// Yoshida's (1990) triple jump, between exact steps that keep the target.
struct TripleJump final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    const double outer = 1 / (2 - std::cbrt(2.0));
    thermostat(h);
    for (const double fraction : {outer, 1 - 2 * outer, outer}) leapfrog(fraction * h);
    gibbs();
  }
};

/// Euler's method for overdamped Langevin dynamics, with h as the time.
struct Euler final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    mix(0, 1);
    leapfrog(std::sqrt(2 * h));
    gibbs();
  }
};

/// Leimkuhler and Matthews (2013): overdamped, with each normal used in two steps. It keeps that normal as its
/// velocity.
struct AveragedNoise final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    const double t = std::sqrt(2 * h);
    push(t);
    drift(t / 2);
    mix(0, 1);
    drift(t / 2);
    jump(h);
  }
};

/// HMC, whose velocity is refreshed to `Kept` percent. MALA is one leapfrog step with nothing kept.
template <int Leaps, int Kept>
struct Hmc final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    if (flaw == idle) return;
    mix(Kept / 100.0, std::sqrt(1 - Kept * Kept / 1e4));
    before = state;
    const auto total = [&] { return energy() + (flaw == no_proposal_ratio ? 0 : kinetic()); };
    const double start = total();
    for (int n = 0; n < Leaps; ++n) leapfrog(h);
    if (flaw != unadjusted && !(std::log(uniform()) < start - total())) {
      state = before;
      for (double& v : state.velocity) v = flaw == no_flip ? v : -v;
    }
    gibbs();
  }
  State before;
};

/// HMC with no Metropolis step, over a fixed time that it cuts into leaps of at most h.
struct FixedTime final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    constexpr double time = 0.8;
    const int leaps = static_cast<int>(std::ceil(time / h));
    mix(0, 1);
    for (int n = 0; n < leaps; ++n) leapfrog(time / leaps);
    gibbs();
  }
};

struct RandomWalk final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double h) override {
    before = state.position;
    const double start = energy();
    mix(0, 1);
    drift(h);
    if (!(std::log(uniform()) * (flaw == hot ? 1.02 : 1) < start - energy())) state.position = before;
    gibbs();
  }
  Vector before;
};

/// Neal's (2003) slice sampler, by shrinkage alone, on one coordinate a step. It ignores h.
struct Slice final : Parts {
  using Parts::Parts;
  void step(const Scheme& /*scheme*/, double /*h*/) override {
    double& x = state.position[source().bits() % d];
    const double origin = x;
    const double ceiling = energy() - std::log(uniform());
    double low = origin - 6 * uniform();
    double high = low + 6;
    while (x = low + (high - low) * uniform(), energy() > ceiling) (x < origin ? low : high) = x;
    gibbs();
  }
};

template <class T>
Promised entry(std::string id, std::string description, const Promise& promise, Flaw flaw = none) {
  const auto make = [flaw](verify::Trajectory::Context& context) { return std::make_unique<T>(context, flaw); };
  return {id, std::move(description), promise, verify::own_sampler(id, make)};
}

Promised routine(Promised sampler) {
  sampler.routine = true;
  return sampler;
}

using Mala = Hmc<1, 0>;

}  // namespace

const std::vector<Promised>& right_samplers() {
  const Promise exact = Promise::exact();
  const Promise second = Promise::order(2);
  static const std::vector<Promised> all = {
      routine(entry<Literal>("Sebes", "SEBES, written as one step", Promise::word("SEBES"))),
      entry<Substeps>("Beseb", "BESEB, written as three substeps", Promise::word("BESEB")),
      {"Library", "the library's EBE, on its fastest path", Promise::word("EBE"), verify::library_sampler()},
      {"Langevin", "the library's Langevin step", Promise::word("langevin"), verify::library_sampler()},
      routine(entry<Baoab>("Baoab", "BAOAB", second)),
      entry<Obabo>("Obabo", "OBABO", second),
      entry<TwoStage>("TwoStage", "McLachlan's two stages", second),
      entry<Literal>("SebesOrder", "SEBES", second),
      entry<Hmc<5, 0>>("UnadjustedHmc", "HMC with five leaps and no Metropolis step", second, unadjusted),
      entry<FixedTime>("FixedTime", "the same over a fixed time, in leaps of at most h", second),
      entry<Mala>("Ula", "Euler's method for overdamped dynamics, with the time h²/2", second, unadjusted),
      entry<Euler>("Euler", "Euler's method for overdamped dynamics, with the time h", Promise::order(1)),
      entry<AveragedNoise>("AveragedNoise", "Leimkuhler and Matthews's method", Promise::order(1)),
      entry<TripleJump>("TripleJump", "Yoshida's triple jump", Promise::order(4)),
      entry<TripleJump>("BetterOrder", "Yoshida's triple jump", second),
      entry<RandomWalk>("NoBias", "a Metropolis random walk", second),
      entry<Mala>("Mala", "MALA", exact),
      entry<RandomWalk>("RandomWalk", "a Metropolis random walk", exact),
      entry<Hmc<5, 0>>("Hmc", "HMC with five leaps", exact),
      routine(entry<Hmc<1, 90>>("PartialHmc", "HMC with partial refreshment", exact)),
      entry<Slice>("Slice", "a slice sampler, on one coordinate a step", exact)};
  return all;
}

const std::vector<Promised>& wrong_samplers() {
  const Promise word = Promise::word("SEBES");
  const Promise exact = Promise::exact();
  const Promise second = Promise::order(2);
  static const std::vector<Promised> all = {
      routine(entry<Literal>("RateHigh", "the refreshment rate 2% high", word, rate_high)),
      routine(entry<Literal>("WeightHigh", "the rates into one regime 2% high", word, weight_high)),
      routine(entry<Literal>("Clipped", "normals clipped at 3", word, clipped_normals)),
      routine(entry<Literal>("Single", "the state kept in single precision", word, single_precision)),
      routine(entry<Literal>("SameSeed", "every trajectory has the same seed", word, same_seed)),
      routine(entry<Literal>("Cycle", "the variates repeat after 10,000", word, short_cycle)),
      routine(entry<Literal>("ReusedUniform", "S reuses E's uniform", word, reused_uniform)),
      routine(entry<Literal>("SharedNormal", "one normal for the coordinates above the third", word, shared_normal)),
      entry<Literal>("EightRegimes", "the last of more than eight regimes never reached", word, eight_regimes),
      routine(entry<Literal>("NoRareRefreshment", "no refreshment when λt < 0.01", word, no_rare_refreshment)),
      entry<Literal>("Capped", "at most 256 refreshments in a flight", word, capped_refreshments),
      routine(entry<Literal>("ForcePatch", "a force 1% high in one patch", word, force_patch)),
      routine(entry<SpareFlight>("SpareFlight", "a right step, but an E that skips short times", word)),
      routine(entry<Literal>("IdleWord", "a step that does nothing", word, idle)),
      entry<Baoab>("HotBaoab", "BAOAB with a temperature 2% high", second, hot),
      entry<Obabo>("HotObabo", "OBABO with a temperature 2% high", second, hot),
      entry<Baoab>("WeightOrder", "BAOAB with the rates into one regime 2% high", second, weight_high),
      entry<Obabo>("EulerFriction", "OBABO with Euler's method for the friction", second, euler_friction),
      entry<Baoab>("StaleSwitch", "BAOAB with the rates of the step's start", second, stale_switch),
      entry<Euler>("FirstOrder", "Euler's method for overdamped dynamics, with the time h", second),
      entry<Euler>("HotEuler", "Euler's method with a temperature 2% high", Promise::order(1), hot),
      entry<Obabo>("NotThird", "OBABO", Promise::order(3)),
      entry<Literal>("NotFourth", "SEBES", Promise::order(4)),
      routine(entry<Baoab>("IdleOrder", "a step that does nothing", second, idle)),
      entry<Baoab>("SameSeedOrder", "BAOAB with the same seed for every trajectory", second, same_seed),
      routine(entry<Hmc<1, 90>>("NoFlip", "no flip of the velocity on rejection", exact, no_flip)),
      entry<Mala>("NoProposalRatio", "MALA without the ratio of the proposals", exact, no_proposal_ratio),
      entry<RandomWalk>("HotWalk", "a random walk with a temperature 2% high", exact, hot),
      entry<Mala>("WeightExact", "MALA with one weight 2% high", exact, weight_high),
      entry<Mala>("SharedExact", "MALA with one normal for the coordinates above the third", exact, shared_normal),
      entry<Mala>("FrozenCoordinate", "MALA that never moves the seventh coordinate", exact, frozen_coordinate),
      routine(entry<Mala>("NoSwitch", "MALA that never draws the regime", exact, no_switch)),
      routine(entry<Mala>("CycleExact", "MALA whose variates repeat after 10,000", exact, short_cycle)),
      routine(entry<TripleJump>("NotExact", "Yoshida's triple jump, with no Metropolis step", exact)),
      routine(entry<Mala>("IdleExact", "a step that does nothing", exact, idle))};
  return all;
}

const Promised& promised(const std::string& id) {
  for (const auto* list : {&right_samplers(), &wrong_samplers()}) {
    if (const auto found = std::ranges::find(*list, id, &Promised::id); found != list->end()) return *found;
  }
  throw std::logic_error("no sampler is called " + id);
}

}  // namespace shmc::test
