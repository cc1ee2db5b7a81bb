// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_FLIGHT) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_FLIGHT
#undef SHMC_VECTOR_FLIGHT
#else
#define SHMC_VECTOR_FLIGHT
#endif

#include "lib/ensemble/vector/random-inl.hpp"
#include "lib/substep/limits.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// E, jump by jump. Each lane keeps the wait for its next refreshment from one flight to the next, which is exact
/// because the wait is memoryless, and costs a flight without a refreshment no variate.
class VectorFlight {
 public:
  VectorFlight(const Model& model, Stream block)
      : rate_(std::abs(model.refreshment.rate)),
        cos_less_one_(-2 * std::pow(std::sin(model.refreshment.angle / 2), 2)),
        pool_(part_of(block, Part::flight), Law::normal, model.mixture.dimension(), wait_[0],
              std::sin(model.refreshment.angle)) {
    for (std::size_t n = 0; n < Block::capacity; ++n) wait_[0][n] /= rate_;
  }

  template <Dimension D>
  void operator()(D d, Lanes& state, double t) {
    require_refreshments(rate_, t);
    const bool most_vectors_refresh = rate_ * t * lanes > 1;
    Worklist list = most_vectors_refresh ? pass<true, true>(d, state, t) : pass<true, false>(d, state, t);
    while (!list.empty()) list = pass<false, true>(d, state, t, list);
  }

 private:
  // To drift is to fly to the end as if nothing happened; a wait that turns negative is then the time since a
  // refreshment. To refresh is to make up for the earliest one: v changes by Δv, and x by Δv times the time since.
  template <bool Drift, bool Refresh, Dimension D>
  HWY_NOINLINE Worklist pass(D d, Lanes& state, double duration, Worklist list = {}) {
    double* positions = state.position[0];
    double* velocities = state.velocity[0];
    double* waits = wait_[0];
    const Real t = all(duration);
    const Real cos_less_one = all(cos_less_one_);
    const Real mean_wait = all(1 / rate_);
    Pool::Cursor cursor(pool_);
    const auto visit = [&](std::size_t n) HWY_ATTR {
      Real wait = Drift ? load(waits + n) - t : load(waits + n);
      const Mask due = wait < all(0);
      const Expander expand(due);
      const double* variates = Refresh ? cursor.take(expand.count()) : nullptr;
      for (std::size_t k = 0; k < d; ++k) {
        const std::size_t at = k * stride + n;
        const Real v = load(velocities + at);
        Real x = load(positions + at);
        if constexpr (Drift) x = hn::MulAdd(v, t, x);
        if constexpr (Refresh) {
          const Real change = hn::IfThenElseZero(due, hn::MulAdd(cos_less_one, v, expand(variates + (k + 1) * stride)));
          x = hn::NegMulAdd(change, wait, x);
          store(v + change, velocities + at);
        }
        store(x, positions + at);
      }
      if constexpr (Refresh) wait = hn::MulAdd(expand(variates), mean_wait, wait);
      store(wait, waits + n);
      return wait < all(0);
    };
    return Drift ? Worklist::collect(state.count, visit) : list.filter(visit);
  }

  double rate_;
  double cos_less_one_;
  Rows<double> wait_;
  Pool pool_;  // the next wait, then sin(φ) Z
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
