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

/// Whether the position moves in these stages before the regime can change.
inline bool moves_before_a_switch(std::span<const Stage> stages) {
  for (const Stage& stage : stages) {
    switch (stage.substep) {
      case Substep::flight:
      case Substep::drift: return true;
      case Substep::switching: return false;
      case Substep::kick:
      case Substep::refreshment:
      case Substep::thermostat: break;
    }
  }
  return false;
}

/// The Metropolis test. Each lane holds a standard exponential of credit, pays each positive work from it, and rejects
/// when it runs out. What is left is again standard exponential, so an accepted step draws nothing.
class VectorAdjustment {
 public:
  VectorAdjustment(const Mixture& mixture, Stream block)
      : start_(2 * mixture.dimension()),
        start_table_(mixture.regimes()),
        regimes_(mixture.regimes()),
        random_(substream_of(block, Substream::adjustment)) {
    random_.fill(Law::exponential, credit_[0]);
  }

  /// Each lane's work in this step.
  [[nodiscard]] double* work() const { return work_[0]; }

  /// At the start of a step.
  void remember(std::size_t d, const Lanes& state) {
    for (std::size_t row = 0; row < 2 * d; ++row)
      std::copy_n(state.rows[Lanes::position + row], state.count, start_[row]);
    std::copy_n(state.regime[0], state.count, start_regime_[0]);
    std::fill_n(work(), state.count, 0);
  }

  /// Accepts or rejects in each lane, and gives the lanes that rejected. A work that is not finite rejects.
  template <Dimension D>
  HWY_NOINLINE HWY_FLATTEN std::span<const std::uint16_t> judge(D d, Lanes& state) {
    const std::span<const std::uint16_t> rejected = pay(state.count);
    double* const now = state.rows[Lanes::position];
    const double* const start = start_[0];
    for (const std::size_t n : rejected) {
      for (std::size_t k = 0; k < d; ++k) {
        now[k * stride + n] = start[k * stride + n];
        now[(d + k) * stride + n] = -start[(d + k) * stride + n];
      }
      state.regime[0][n] = start_regime_[0][n];
      credit_[0][n] = fresh_credit();
    }
    return rejected;
  }

  /// The table of rates at the step's start is kept too, so that a rejection need not evaluate the densities again.
  void remember_table(const double* table, std::size_t count) {
    for (std::size_t j = 0; j < regimes_; ++j) std::copy_n(table + j * stride, count, start_table_[j]);
  }

  void restore_table(std::size_t lane, double* table) const {
    for (std::size_t j = 0; j < regimes_; ++j) table[j * stride + lane] = start_table_[j][lane];
  }

 private:
  /// Pays each positive work from the credit, and lists the lanes that run out.
  HWY_INLINE std::span<const std::uint16_t> pay(std::size_t count) {
    const double* const works = work();
    double* const credits = credit_[0];
    return list_lanes(count, rejected_, [&](std::size_t n) HWY_ATTR {
      const Real work = load(works + n);
      const Real credit = load(credits + n) - hn::IfThenElse(work < all(0), work * all(0), work);  // NaN for -∞
      store(credit, credits + n);
      return hn::Not(credit >= all(0));
    });
  }

  HWY_INLINE double fresh_credit() {
    if (HWY_UNLIKELY(spare_count_ == 0)) {
      random_.fill(Law::exponential, spare_[0]);
      spare_count_ = VectorRandom::batch;
    }
    return spare_[0][--spare_count_];
  }

  Rows<double> start_;  // x, then v
  Rows<std::int64_t> start_regime_;
  Rows<double> start_table_;
  std::size_t regimes_;
  VectorRandom random_;
  Rows<double> work_;
  Rows<double> credit_;
  Rows<double> spare_;  // exponentials
  std::size_t spare_count_ = 0;
  std::array<std::uint16_t, Block::capacity> rejected_{};
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
