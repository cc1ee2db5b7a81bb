// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_RATES) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_RATES
#undef SHMC_VECTOR_RATES
#else
#define SHMC_VECTOR_RATES
#endif

#include "lib/ensemble/vector/gaussians-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Each lane's row of Q(x), for the four families. `n` is the first lane of a vector.
class VectorRates {
 public:
  explicit VectorRates(const Model& model)
      : regimes_(model.mixture.regimes()), family_(model.rates.family), scale_(model.rates.scale), levels_(regimes_) {
    double sum_of_bounds = family_ == RateFamily::gibbs ? 1 : static_cast<double>(regimes_ - 1);
    if (family_ == RateFamily::density) {
      sum_of_bounds = 0;
      for (const Component& component : model.mixture.components()) sum_of_bounds += std::exp(component.log_weight);
    }
    bound_ = scale_ * sum_of_bounds;
    usable_ = !model.rates.custom && std::max({scale_, sum_of_bounds, bound_}) < 1e100;
  }

  /// False for a user's own rates, and for rates so large that their products could leave the range of a double.
  [[nodiscard]] bool usable() const { return usable_; }
  /// No exit rate exceeds this.
  [[nodiscard]] double bound() const { return bound_; }
  /// Whether q_ij = c p_j.
  [[nodiscard]] bool by_destination() const { return family_ == RateFamily::gibbs || family_ == RateFamily::density; }

  /// Evaluates every density once at each lane's position.
  template <Dimension D>
  void update(D d, const VectorGaussians& gaussians, const Lanes& state) {
    const double* x = state.position[0];
    const std::size_t count = state.count;
    for (std::size_t j = 0; j < regimes_; ++j) {
      double* level = levels_[j];
      for (std::size_t n = 0; n < count; n += lanes) store(gaussians.log_density(d, x + n, OneRegime{j}), level + n);
    }
    if (family_ == RateFamily::density) exponentiate(count);
    if (family_ == RateFamily::gibbs) normalise(count);
  }

  /// q_i for i = `from`. With `itself`, for rates by destination, c: the row's entry c p_i counts too.
  [[nodiscard]] HWY_INLINE Real total(std::size_t n, Integer from, bool itself) const {
    const Real own = own_level(n, from);
    Real sum = all(0);
    for (std::size_t j = 0; j < regimes_; ++j) sum += rate(n, from, own, j, itself);
    return sum;
  }

  /// The smallest j whose cumulative rate exceeds `target`, which must be below `total`. The sums round as those did.
  [[nodiscard]] HWY_INLINE Integer destination(std::size_t n, Integer from, bool itself, Real target) const {
    const Real own = own_level(n, from);
    Real sum = all(0);
    Integer passed = hn::Zero(integers);
    for (std::size_t j = 0; j + 1 < regimes_; ++j) {
      sum += rate(n, from, own, j, itself);
      passed -= hn::VecFromMask(integers, hn::RebindMask(integers, sum <= target));  // a set lane reads as -1
    }
    return passed;
  }

 private:
  void exponentiate(std::size_t count) {
    const Real scale = all(scale_);
    for (std::size_t j = 0; j < regimes_; ++j) {
      double* level = levels_[j];
      for (std::size_t n = 0; n < count; n += lanes) store(scale * exp_or_zero(load(level + n)), level + n);
    }
  }

  void normalise(std::size_t count) {
    for (std::size_t n = 0; n < count; n += lanes) {
      double* level = levels_[0] + n;
      Real largest = load(level);
      for (std::size_t j = 1; j < regimes_; ++j) largest = hn::Max(largest, load(level + j * stride));
      Real sum = all(0);
      for (std::size_t j = 0; j < regimes_; ++j) {
        const Real relative = exp_or_zero(load(level + j * stride) - largest);
        store(relative, level + j * stride);
        sum += relative;
      }
      const Real factor = all(scale_) / hn::Max(sum, all(1));  // the sum is below 1 only in a lane that has blown up
      for (std::size_t j = 0; j < regimes_; ++j) store(factor * load(level + j * stride), level + j * stride);
    }
  }

  [[nodiscard]] HWY_INLINE Real own_level(std::size_t n, Integer from) const {
    if (by_destination()) return all(0);
    const Integer rows = hn::ShiftLeft<8>(from) + hn::ShiftLeft<3>(from);
    static_assert(stride == (1U << 8U) + (1U << 3U));
    return hn::GatherIndex(reals, levels_[0] + n, rows + hn::Iota(integers, 0));
  }

  [[nodiscard]] HWY_INLINE Real rate(std::size_t n, Integer from, Real own, std::size_t to, bool itself) const {
    const Real level = load(levels_[to] + n);
    if (itself) return level;
    return hn::IfThenZeroElse(is_regime(from, to), by_destination() ? level : pairwise_rate(level - own));
  }

  [[nodiscard]] HWY_NOINLINE Real pairwise_rate(Real log_ratio) const {
    const Real smaller_ratio = exp_or_zero(hn::Neg(hn::Abs(log_ratio)));
    const Real metropolis = all(scale_) * hn::IfThenElse(log_ratio >= all(0), all(1), smaller_ratio);
    return family_ == RateFamily::barker ? metropolis / (all(1) + smaller_ratio) : metropolis;
  }

  std::size_t regimes_;
  RateFamily family_;
  double scale_;
  double bound_ = 0;
  bool usable_ = false;
  Rows<double> levels_;  // c p_j for rates by destination, else log ρ_j
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
