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
  enum class Algorithm { gillespie, closed_form, lane_by_lane };

  VectorSwitching(const Model& model, Stream block, Lanes& state)
      : method_(model.switch_method),
        regimes_(model.mixture.regimes()),
        pool_(substream_of(block, Substream::switching), Law::uniform, 1, state.rows[Lanes::hazard]) {}

  /// The scalar S takes, a lane at a time, what has no vector form or could need a great many jumps.
  [[nodiscard]] Algorithm algorithm(const VectorRates& rates, double t) const {
    constexpr double few_jumps = 2;
    const double jumps = rates.bound() * t;
    if (!rates.usable()) return Algorithm::lane_by_lane;
    switch (method_) {
      case SwitchMethod::automatic:
        if (rates.by_destination() && jumps > few_jumps) return Algorithm::closed_form;
        return jumps <= jumps_worth_an_exponential(regimes_) ? Algorithm::gillespie : Algorithm::lane_by_lane;
      case SwitchMethod::gillespie: return jumps <= max_events ? Algorithm::gillespie : Algorithm::lane_by_lane;
      case SwitchMethod::closed_form: return rates.by_destination() ? Algorithm::closed_form : Algorithm::lane_by_lane;
      case SwitchMethod::uniformization: break;
    }
    return Algorithm::lane_by_lane;
  }

  /// The closed form is the same clock, run at rate c: at its first ring the regime is drawn from p, and that is all.
  template <RateRows R>
  HWY_NOINLINE HWY_FLATTEN void operator()(const R& given, Lanes& state, double t, bool closed_form) {
    // A copy, where that is cheap, stays in registers across the stores.
    const std::conditional_t<std::is_trivially_copyable_v<R>, R, const R&> rates = given;
    double* const hazards = state.rows[Lanes::hazard];
    std::int64_t* const regimes = state.regime[0];
    Pool::Cursor cursor(pool_);

    const auto spend = [&](std::size_t n) HWY_ATTR {
      const Real exit_rate = rates.total(n, hn::Load(integers, regimes + n), closed_form);
      const Real hazard = hn::NegMulAdd(exit_rate, all(t), load(hazards + n));
      store(hazard, hazards + n);
      return hazard < all(0);
    };
    // A lane's overdraft, over its exit rate, is the time left after its jump. It spends that at its new rate.
    const auto jump = [&](std::size_t n) HWY_ATTR {
      const Real hazard = load(hazards + n);
      const Mask due = hazard < all(0);
      const MaskedLoader expand(due);
      const double* variates = cursor.take(hn::CountTrue(reals, due));
      const Real u = hn::IfThenElseZero(due, expand(variates + stride));

      const Integer from = hn::Load(integers, regimes + n);
      const Real exit_rate = rates.total(n, from, closed_form);
      const Integer chosen = rates.destination(n, from, closed_form, u, exit_rate);
      const Integer to = hn::IfThenElse(hn::RebindMask(integers, due), chosen, from);
      hn::Store(to, integers, regimes + n);

      Real renewed = expand(variates);
      if (!closed_form) renewed = hn::MulAdd(hazard / exit_rate, rates.total(n, to, false), renewed);
      const Real next_hazard = hn::IfThenElse(due, renewed, hazard);
      store(next_hazard, hazards + n);
      return next_hazard < all(0);
    };
    Worklist(state.count, spend).drain(jump);
  }

 private:
  SwitchMethod method_;
  std::size_t regimes_;
  Pool pool_;  // the next hazard, then the uniform that picks the destination
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
