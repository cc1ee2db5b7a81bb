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
  VectorFlight(const Model& model, VectorRandom& random)
      : rate_(model.refreshment.rate),
        cos_less_one_(-2 * std::pow(std::sin(model.refreshment.angle / 2), 2)),
        sin_(std::sin(model.refreshment.angle)),
        pool_(&Ziggurat::exponential(), &Ziggurat::normal(), model.mixture.dimension()) {
    random.fill(&Ziggurat::exponential(), wait_[0]);
    for (std::size_t n = 0; n < Block::capacity; ++n) wait_[0][n] /= std::abs(rate_);
  }

  template <Dimension D>
  void operator()(D d, Lanes& state, double t, VectorRandom& random) {
    require_refreshments(rate_, t);
    for (std::size_t listed = drift(d, state, t); listed > 0;) listed = refresh(d, state, listed, random);
  }

 private:
  // Flies every lane to the end as if nothing happened. A wait that turns negative is the time since a refreshment.
  template <Dimension D>
  std::size_t drift(D d, Lanes& state, double t) {
    double* x = state.position[0];
    const double* v = state.velocity[0];
    double* waits = wait_[0];
    std::size_t listed = 0;
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      for (std::size_t k = 0; k < d; ++k) {
        const std::size_t at = k * stride + n;
        store(hn::MulAdd(load(v + at), all(t), load(x + at)), x + at);
      }
      const Real wait = load(waits + n) - all(t);
      store(wait, waits + n);
      listed = enlist(list_, listed, n, wait < all(0));
    }
    return listed;
  }

  // Applies each lane's earliest overdue refreshment: v changes by Δv, and x by Δv times the time since.
  template <Dimension D>
  std::size_t refresh(D d, Lanes& state, std::size_t listed, VectorRandom& random) {
    double* x = state.position[0];
    double* v = state.velocity[0];
    double* waits = wait_[0];
    const Real cos_less_one = all(cos_less_one_);
    const Real sin = all(sin_);
    const Real mean_wait = all(1 / rate_);
    const double* variates = pool_.open(random);
    std::size_t still_listed = 0;
    for (std::size_t i = 0; i < listed; ++i) {
      const std::size_t n = list_[i];
      const Real wait = load(waits + n);
      const Mask due = wait < all(0);
      const Expander take(due);
      for (std::size_t k = 0; k < d; ++k) {
        const std::size_t at = k * stride + n;
        const Real velocity = load(v + at);
        const Real noise = sin * take(variates + (k + 1) * Pool::stride);
        const Real change = hn::IfThenElseZero(due, hn::MulAdd(cos_less_one, velocity, noise));
        store(velocity + change, v + at);
        store(hn::NegMulAdd(change, wait, load(x + at)), x + at);
      }
      const Real next_wait = hn::MulAdd(take(variates), mean_wait, wait);
      store(next_wait, waits + n);
      variates += take.count();
      still_listed = enlist(list_, still_listed, n, next_wait < all(0));
    }
    pool_.close(variates);
    return still_listed;
  }

  double rate_;
  double cos_less_one_;
  double sin_;
  Pool pool_;
  Rows<double> wait_;
  Worklist list_{};
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
