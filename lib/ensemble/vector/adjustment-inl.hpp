// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_ADJUSTMENT) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_ADJUSTMENT
#undef SHMC_VECTOR_ADJUSTMENT
#else
#define SHMC_VECTOR_ADJUSTMENT
#endif

#include "lib/ensemble/vector/random-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// The Metropolis test. Each lane holds a standard exponential of credit, pays each positive work from it, and rejects
/// when it runs out. What is left is again standard exponential, so an accepted step draws nothing.
class VectorAdjustment {
 public:
  VectorAdjustment(const Mixture& mixture, Stream block)
      : start_(2 * mixture.dimension()),
        start_table_(mixture.regimes()),
        regimes_(mixture.regimes()),
        pool_(part_of(block, Part::adjustment), Law::exponential, 0, credit_[0]) {}

  /// Each lane's work in this step.
  [[nodiscard]] double* work() const { return work_[0]; }

  /// Before the first of some steps. `judge` does it for the others.
  void remember(std::size_t d, const Lanes& state) {
    std::copy_n(state.rows[Lanes::position], 2 * d * stride, start_[0]);
    std::copy_n(state.regime[0], state.count, start_regime_[0]);
    std::fill_n(work(), state.count, 0);
  }

  template <Dimension D>
  HWY_NOINLINE HWY_FLATTEN void add_kinetic_energy(D d, const Lanes& state, double factor) {
    const double* const velocities = state.rows[Lanes::position + d];
    double* const works = work();
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      Real squares = all(0);
      for (std::size_t k = 0; k < d; ++k) {
        const Real v = load(velocities + k * stride + n);
        squares = hn::MulAdd(v, v, squares);
      }
      store(hn::MulAdd(all(factor / 2), squares, load(works + n)), works + n);
    }
  }

  /// Accepts or rejects in each lane. A work that is not a number rejects.
  template <Dimension D>
  HWY_NOINLINE HWY_FLATTEN void judge(D d, Lanes& state) {
    double* const now = state.rows[Lanes::position];
    double* const start = start_[0];
    double* const works = work();
    double* const credits = credit_[0];
    double* const verdicts = accepted_[0];
    std::int64_t* const regimes = state.regime[0];
    std::int64_t* const start_regimes = start_regime_[0];
    Pool::Cursor cursor(pool_);
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const Real work = load(works + n);
      const Real credit = load(credits + n) - hn::IfThenZeroElse(work < all(0), work);
      const Mask accepted = credit >= all(0);
      const Mask rejected = hn::Not(accepted);
      const Real renewed = Expander(rejected)(cursor.take(hn::CountTrue(reals, rejected)));
      store(hn::IfThenElse(accepted, credit, renewed), credits + n);
      store(all(0), works + n);
      store(hn::IfThenElseZero(accepted, all(1)), verdicts + n);

      for (std::size_t row = 0; row < 2 * d; ++row) {
        const std::size_t at = row * stride + n;
        const Real old = row < d ? load(start + at) : hn::Neg(load(start + at));
        const Real next = hn::IfThenElse(accepted, load(now + at), old);
        store(next, now + at);
        store(next, start + at);
      }
      const Integer regime = hn::IfThenElse(hn::RebindMask(integers, accepted), hn::Load(integers, regimes + n),
                                            hn::Load(integers, start_regimes + n));
      hn::Store(regime, integers, regimes + n);
      hn::Store(regime, integers, start_regimes + n);
    }
  }

  [[nodiscard]] bool was_rejected(std::size_t lane) const { return accepted_[0][lane] == 0; }

  /// The table of rates at the step's start is kept too, so that a rejection need not evaluate the densities again.
  void remember_table(const double* table) { std::copy_n(table, regimes_ * stride, start_table_[0]); }

  void restore_table(const Lanes& state, double* table) const {
    for (std::size_t j = 0; j < regimes_; ++j) {
      double* const row = table + j * stride;
      for (std::size_t n = 0; n < state.count; n += lanes) {
        store(hn::IfThenElse(load(accepted_[0] + n) > all(0), load(row + n), load(start_table_[j] + n)), row + n);
      }
    }
  }

 private:
  Rows<double> start_;  // x, then v
  Rows<std::int64_t> start_regime_;
  Rows<double> start_table_;
  std::size_t regimes_;
  Rows<double> work_;
  Rows<double> accepted_;  // 1 or 0
  Rows<double> credit_;
  Pool pool_;  // the next credit
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
