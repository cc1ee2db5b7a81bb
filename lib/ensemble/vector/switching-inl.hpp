// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_SWITCHING) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_SWITCHING
#undef SHMC_VECTOR_SWITCHING
#else
#define SHMC_VECTOR_SWITCHING
#endif

#include "lib/ensemble/vector/random-inl.hpp"
#include "lib/ensemble/vector/rates-inl.hpp"
#include "lib/substep/limits.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// S. Each lane holds a standard exponential of hazard, spends it at its exit rate, and jumps when it runs out. What is
/// left is again standard exponential, so it carries over to the next S, and a lane that stays draws nothing.
class VectorSwitching {
 public:
  enum class Way { gillespie, closed_form, lane_by_lane };

  VectorSwitching(const Model& model, VectorRandom& random)
      : method_(model.switch_method), regimes_(model.mixture.regimes()), pool_(&Ziggurat::exponential(), nullptr, 1) {
    random.fill(&Ziggurat::exponential(), hazard_[0]);
  }

  /// The scalar S takes, a lane at a time, what has no vector form or could need a great many jumps.
  [[nodiscard]] Way way(const VectorRates& rates, double t) const {
    constexpr double few_jumps = 2;
    const double jumps = rates.bound() * t;
    const bool automatic = method_ == SwitchMethod::automatic;
    if (!rates.usable()) return Way::lane_by_lane;
    if (rates.by_destination() && (method_ == SwitchMethod::closed_form || (automatic && jumps > few_jumps))) {
      return Way::closed_form;
    }
    if (automatic && jumps <= jumps_worth_an_exponential(regimes_)) return Way::gillespie;
    return method_ == SwitchMethod::gillespie && jumps <= max_events ? Way::gillespie : Way::lane_by_lane;
  }

  /// The closed form is the same clock, run at rate c: at its first ring the regime is drawn from p, and that is all.
  void operator()(const VectorRates& rates, Lanes& state, double t, bool closed_form, VectorRandom& random) {
    for (std::size_t listed = spend(rates, state, t, closed_form); listed > 0;) {
      listed = jump(rates, state, listed, closed_form, random);
    }
  }

 private:
  std::size_t spend(const VectorRates& rates, const Lanes& state, double t, bool closed_form) {
    const std::int64_t* regimes = state.regime[0];
    double* hazards = hazard_[0];
    double* exit_rates = exit_rate_[0];
    std::size_t listed = 0;
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const Real exit_rate = rates.total(n, hn::Load(integers, regimes + n), closed_form);
      const Real hazard = hn::NegMulAdd(exit_rate, all(t), load(hazards + n));
      store(exit_rate, exit_rates + n);
      store(hazard, hazards + n);
      listed = enlist(list_, listed, n, hazard < all(0));
    }
    return listed;
  }

  // A lane's overdraft, over its exit rate, is the time left after its jump. It spends that at its new rate.
  std::size_t jump(const VectorRates& rates, Lanes& state, std::size_t listed, bool closed_form, VectorRandom& random) {
    const double* variates = pool_.open(random);
    std::size_t still_listed = 0;
    for (std::size_t i = 0; i < listed; ++i) {
      const std::size_t n = list_[i];
      const Real hazard = load(hazard_[0] + n);
      const Real exit_rate = load(exit_rate_[0] + n);
      const Mask due = hazard < all(0);
      const Expander take(due);
      const Integer from = hn::Load(integers, state.regime[0] + n);
      const Integer chosen = rates.destination(n, from, closed_form, take(variates + Pool::stride) * exit_rate);
      const Integer to = hn::IfThenElse(hn::RebindMask(integers, due), chosen, from);
      hn::Store(to, integers, state.regime[0] + n);

      Real renewed = take(variates);
      if (!closed_form) {
        const Real new_rate = rates.total(n, to, false);
        renewed = hn::MulAdd(hazard / exit_rate, new_rate, renewed);
        store(new_rate, exit_rate_[0] + n);
      }
      const Real next_hazard = hn::IfThenElse(due, renewed, hazard);
      store(next_hazard, hazard_[0] + n);
      variates += take.count();
      still_listed = enlist(list_, still_listed, n, next_hazard < all(0));
    }
    pool_.close(variates);
    return still_listed;
  }

  SwitchMethod method_;
  std::size_t regimes_;
  Pool pool_;
  Rows<double> hazard_;
  Rows<double> exit_rate_;
  Worklist list_{};
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
