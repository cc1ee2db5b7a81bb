// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_RATES) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_RATES
#undef SHMC_VECTOR_RATES
#else
#define SHMC_VECTOR_RATES
#endif

#include "lib/ensemble/vector/elementary-inl.hpp"
#include "lib/ensemble/vector/potentials-inl.hpp"
#include "lib/require.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Each lane's row of Q(x); `n` is the first lane of a vector. `total` is q_i for i = `from`, and `destination` is the
/// smallest j whose cumulative rate exceeds u times that. With `itself`, for rates q_ij = c p_j, both count the
/// entry c p_i too.
template <class T>
concept RateRows = requires(const T& rows, std::size_t n, Integer from, bool itself, Real u, Real total) {
  { rows.total(n, from, itself) } -> std::same_as<Real>;
  { rows.destination(n, from, itself, u, total) } -> std::same_as<Integer>;
};

// What the kernel knows of each family is in the three functions below and in `VectorRates::update`.

/// Whether, on two regimes, the rate is a function of ρ_j / ρ_i. Otherwise it is ρ_j.
inline bool pairwise_on_two_regimes(RateFamily family) {
  switch (family) {
    case RateFamily::density: return false;
    case RateFamily::gibbs:
    case RateFamily::barker:
    case RateFamily::metropolis: break;
  }
  return true;
}

/// That function. Thinning needs it to rise with the ratio, and at most in proportion.
HWY_INLINE Real pairwise_rate(RateFamily family, Real ratio) {
  switch (family) {
    case RateFamily::metropolis: return hn::Min(ratio, all(1));
    case RateFamily::density:  // has none
    case RateFamily::gibbs:
    case RateFamily::barker: break;
  }
  return ratio / (all(1) + ratio);
}

/// No exit rate exceeds this before scaling, if no U is negative. Infinity leaves a family to the scalar S, a lane at a
/// time.
inline double unscaled_exit_bound(RateFamily family, const Mixture& mixture) {
  double sum_of_peaks = 0;
  for (const Component& component : mixture.components()) sum_of_peaks += std::exp(component.log_weight);
  switch (family) {
    case RateFamily::gibbs: return 1;
    case RateFamily::density: return sum_of_peaks;
    case RateFamily::barker:
    case RateFamily::metropolis: return static_cast<double>(mixture.regimes() - 1);
  }
  refuse("unknown rate family");
}

/// log(ρ_j / ρ_i), cut off where both pairwise rates are 1 to rounding.
HWY_INLINE Real log_ratio(Real to, Real from) {
  const Real difference = to - from;
  return hn::IfThenElse(difference > all(100), all(100), difference);
}

/// log ρ of each lane's choice of two regimes, from `rows`, which are Gaussians' positions or the logarithms
/// themselves.
template <class T>
concept PairOfDensities = requires(const T& pair, const double* rows, Integer regime) {
  { pair.log_at(rows, regime) } -> std::same_as<Real>;
};

struct TabulatedPair {
  [[nodiscard]] static HWY_INLINE Real log_at(const double* logs, Integer regime) {
    return hn::IfThenElse(is_regime(regime, 0), load(logs), load(logs + stride));
  }
};

/// Two regimes, by thinning: the clock runs at a bound that needs no exponential, and a ring in the gap above the rate,
/// at most 6% of the bound, leaves the regime as it is. `Pairwise` rates read both densities, the others one.
template <PairOfDensities Densities, bool Pairwise>
class TwoRegimeRates {
 public:
  TwoRegimeRates(const Densities& densities, const double* rows, const Rates& rates)
      : densities_(densities), family_(rates.family), scale_(rates.scale), rows_(rows) {}

  [[nodiscard]] HWY_INLINE Real total(std::size_t n, Integer from, bool /*itself*/) const {
    return rate(exp_chord(level(n, from)));
  }

  [[nodiscard]] HWY_INLINE Integer destination(std::size_t n, Integer from, bool /*itself*/, Real u, Real total) const {
    if (HWY_LIKELY(hn::AllFalse(reals, u > all(chord_squeeze)))) return other(from);
    const Mask stays = hn::And(u > all(chord_squeeze), u * total >= rate(exp_or_zero(level(n, from))));
    return hn::IfThenElse(hn::RebindMask(integers, stays), from, other(from));
  }

 private:
  static HWY_INLINE Integer other(Integer regime) { return regime ^ hn::Set(integers, 1); }

  [[nodiscard]] HWY_INLINE Real level(std::size_t n, Integer from) const {
    const double* x = rows_ + n;
    const Real to = densities_.log_at(x, other(from));
    return Pairwise ? log_ratio(to, densities_.log_at(x, from)) : to;
  }

  [[nodiscard]] HWY_INLINE Real rate(Real exp_level) const {
    return all(scale_) * (Pairwise ? pairwise_rate(family_, exp_level) : exp_level);
  }

  Densities densities_;
  RateFamily family_;
  double scale_;
  const double* rows_;
};

/// Any number of regimes, from a table of the densities.
class VectorRates {
 public:
  explicit VectorRates(const Model& model)
      : regimes_(model.mixture.regimes()),
        family_(model.rates.family),
        by_destination_(traits(family_).by_destination),
        scale_(model.rates.scale),
        bounded_in_advance_(model.rates.custom || traits(family_).bounded || model.mixture.is_gaussian()),
        levels_(regimes_) {
    if (!model.rates.custom) set_bound(unscaled_exit_bound(family_, model.mixture));
  }

  /// Otherwise `usable` and `bound` are those of the positions at the last `update`.
  [[nodiscard]] bool bounded_in_advance() const { return bounded_in_advance_; }
  /// False for a user's own rates, and for rates so large that their products could leave the range of a double.
  [[nodiscard]] bool usable() const { return usable_; }
  /// No exit rate exceeds this.
  [[nodiscard]] double bound() const { return bound_; }
  /// Whether q_ij = c p_j.
  [[nodiscard]] bool by_destination() const { return by_destination_; }

  /// What `update` found, a row for each regime.
  [[nodiscard]] double* table() const { return levels_[0]; }

  /// Evaluates every density once at each lane's position.
  template <Dimension D>
  void update(const VectorPotentials<D>& potentials, const Lanes& state) {
    const std::size_t count = state.count;
    for (std::size_t j = 0; j < regimes_; ++j) potentials.log_density(state, j, levels_[j]);
    switch (family_) {
      case RateFamily::gibbs: return normalise(count);
      case RateFamily::density: return exponentiate(count);
      case RateFamily::barker:
      case RateFamily::metropolis: return;  // `rate` works from the logarithms
    }
  }

  [[nodiscard]] HWY_INLINE Real total(std::size_t n, Integer from, bool itself) const {
    const Real own = own_level(n, from);
    Real sum = all(0);
    for (std::size_t j = 0; j < regimes_; ++j) sum += rate(n, from, own, j, itself);
    return sum;
  }

  // The sums round as those of `total` do, so a rate of 0 is never chosen.
  [[nodiscard]] HWY_INLINE Integer destination(std::size_t n, Integer from, bool itself, Real u, Real total) const {
    const Real target = u * total;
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
  void set_bound(double unscaled) {
    bound_ = scale_ * unscaled;
    usable_ = std::max({scale_, unscaled, bound_}) < 1e100;
  }

  [[nodiscard]] double sum_of_largest_densities(std::size_t count) const {
    double sum = 0;
    for (std::size_t j = 0; j < regimes_; ++j) {
      Real largest = all(-HUGE_VAL);
      for (std::size_t n = 0; n < count; n += lanes) {
        largest = hn::IfThenElse(load(levels_[j] + n) > largest, load(levels_[j] + n), largest);  // passes over NaN
      }
      sum += std::exp(hn::GetLane(hn::MaxOfLanes(reals, largest)));
    }
    return sum;
  }

  void exponentiate(std::size_t count) {
    if (!bounded_in_advance_) set_bound(sum_of_largest_densities(count));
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
    Real own = all(0);
    for (std::size_t j = 0; j < regimes_; ++j) own = hn::IfThenElse(is_regime(from, j), load(levels_[j] + n), own);
    return own;
  }

  [[nodiscard]] HWY_INLINE Real rate(std::size_t n, Integer from, Real own, std::size_t to, bool itself) const {
    const Real level = load(levels_[to] + n);
    if (itself) return level;
    if (by_destination()) return hn::IfThenZeroElse(is_regime(from, to), level);
    return hn::IfThenZeroElse(is_regime(from, to),
                              all(scale_) * pairwise_rate(family_, exp_or_zero(log_ratio(level, own))));
  }

  std::size_t regimes_;
  RateFamily family_;
  bool by_destination_;
  double scale_;
  bool bounded_in_advance_;
  double bound_ = 0;
  bool usable_ = false;
  Rows<double> levels_;  // c p_j for rates by destination, else log ρ_j
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
