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

/// E or R, jump by jump. Each lane keeps the wait for its next refreshment from one flight to the next, which is exact
/// because the wait is memoryless, and costs a flight without a refreshment no variate.
class VectorFlight {
 public:
  VectorFlight(const Model& model, Stream block, Lanes& state)
      : rate_(std::abs(model.refreshment.rate)),
        cos_less_one_(-2 * std::pow(std::sin(model.refreshment.angle / 2), 2)),
        pool_(substream_of(block, Substream::flight), Law::normal, model.mixture.dimension(), state.rows[Lanes::wait],
              std::sin(model.refreshment.angle)) {
    for (double& wait : std::span(state.rows[Lanes::wait], Block::capacity)) wait /= rate_;
  }

  // To drift is to fly to the end as if nothing happened; a wait that turns negative is then the time since a
  // refreshment. To refresh is to make up for the earliest one: v changes by Δv, and x by Δv times the time since.
  // R is the same without `Moves`.
  template <bool Moves, Dimension D>
  HWY_NOINLINE HWY_FLATTEN void run(D d, Lanes& state, double duration) {
    require_refreshments(rate_, duration);
    double* const rows = state.rows[0];
    const Real t = all(duration);
    const Real cos_less_one = all(cos_less_one_);
    const Real mean_wait = all(1 / rate_);
    Pool::Cursor cursor(pool_);

    const auto visit = [&](std::size_t n, bool drift, bool refresh) HWY_ATTR {
      double* const clock = rows + Lanes::wait * stride + n;
      Real wait = drift ? load(clock) - t : load(clock);
      const Mask due = wait < all(0);
      const MaskedLoader expand(due);
      const double* variates = refresh ? cursor.take(hn::CountTrue(reals, due)) : nullptr;
      for (std::size_t k = 0; k < d; ++k) {
        double* const position = rows + (Lanes::position + k) * stride + n;
        double* const velocity = position + d * stride;
        const Real v = load(velocity);
        Real x = drift ? hn::MulAdd(v, t, load(position)) : load(position);
        if (refresh) {
          const Real change = hn::IfThenElseZero(due, hn::MulAdd(cos_less_one, v, expand(variates + (k + 1) * stride)));
          x = hn::NegMulAdd(change, wait, x);
          store(v + change, velocity);
        }
        if (Moves) store(x, position);
      }
      if (refresh) wait = hn::IfThenElse(due, hn::MulAdd(expand(variates), mean_wait, wait), wait);
      store(wait, clock);
      return wait < all(0);
    };
    const auto drift = [&](std::size_t n) HWY_ATTR { return visit(n, true, false); };
    const auto refresh = [&](std::size_t n) HWY_ATTR { return visit(n, false, true); };
    const auto both = [&](std::size_t n) HWY_ATTR { return visit(n, true, true); };
    const bool most_vectors_refresh = rate_ * duration * lanes > 1;
    Worklist list = most_vectors_refresh ? Worklist(state.count, both) : Worklist(state.count, drift);
    list.drain(refresh);
  }

 private:
  double rate_;
  double cos_less_one_;
  Pool pool_;  // the next wait, then sin(φ) Z
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
