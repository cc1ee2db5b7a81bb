// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_GAUSSIANS) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_GAUSSIANS
#undef SHMC_VECTOR_GAUSSIANS
#else
#define SHMC_VECTOR_GAUSSIANS
#endif

#include "lib/ensemble/vector/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Densities and forces of Gaussians in a small dimension, with no more regimes than lanes. Each parameter is one
/// vector with a regime a lane, and a shuffle gives every trajectory its own. A `Pair` of regimes fits in each 128 bits
/// of a vector, within which a shuffle is up to four times as quick.
template <std::size_t N, bool Pair>
class ShuffledGaussians {
 public:
  /// What log ρ needs, small enough to stay in registers.
  struct Densities {
    Real log_weight;
    Real mean[N];
    Real whitening[N][N];

    /// From the mean, in the regime's widths.
    [[nodiscard]] HWY_INLINE Real squared_distance(const double* x, Integer regime) const {
      Real squares = all(0);
      for (std::size_t i = 0; i < N; ++i) {
        const Real white = toward_mean(whitening[i], i + 1, mean, x, regime);
        squares = i == 0 ? white * white : hn::MulAdd(white, white, squares);
      }
      return squares;
    }

    [[nodiscard]] HWY_INLINE Real log_at(const double* x, Integer regime) const {
      return hn::NegMulAdd(all(0.5), squared_distance(x, regime), pick(log_weight, regime));
    }
  };

  /// Takes the regimes that fit, if all are Gaussian.
  explicit ShuffledGaussians(const Mixture& mixture) {
    if (!mixture.is_gaussian()) return;
    const auto across = [&](std::invocable<std::size_t> auto parameter) HWY_ATTR {
      HWY_ALIGN double values[lanes] = {};
      for (std::size_t lane = 0; lane < lanes; ++lane)
        values[lane] = parameter((Pair ? lane % 2 : lane) % mixture.regimes());
      return load(values);
    };
    densities_.log_weight = across([&](std::size_t r) { return mixture.components()[r].log_weight; });
    for (std::size_t i = 0; i < N; ++i) {
      densities_.mean[i] = across([&](std::size_t r) { return mixture.gaussian(r)->mean()[i]; });
      for (std::size_t j = 0; j < N; ++j) {
        densities_.whitening[i][j] = across([&](std::size_t r) { return mixture.gaussian(r)->whitening()(i, j); });
        precision_[i][j] = across([&](std::size_t r) { return mixture.gaussian(r)->precision()(i, j); });
      }
    }
  }

  [[nodiscard]] const Densities& densities() const { return densities_; }

  HWY_NOINLINE HWY_FLATTEN void descend(const Lanes& state, double t, double* target) const {
    const double* x = state.rows[Lanes::position];
    const std::int64_t* regimes = state.regime[0];
    const ShuffledGaussians kept = *this;  // in registers across the stores
#pragma GCC unroll 2
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const Integer regime = hn::Load(integers, regimes + n);
      Real forces[N];
      for (std::size_t i = 0; i < N; ++i)
        forces[i] = toward_mean(kept.precision_[i], N, kept.densities_.mean, x + n, regime);
      for (std::size_t i = 0; i < N; ++i)
        store(hn::MulAdd(all(t), forces[i], load(target + i * stride + n)), target + i * stride + n);
    }
  }

  /// B, which adds to `work` the kinetic energy that it gives, and `factor` times U.
  HWY_NOINLINE HWY_FLATTEN void kick_with_work(const Lanes& state, double t, double factor, double* work) const {
    const double* x = state.rows[Lanes::position];
    double* v = state.rows[Lanes::position + N];
    const std::int64_t* regimes = state.regime[0];
    const ShuffledGaussians kept = *this;
#pragma GCC unroll 2
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const Integer regime = hn::Load(integers, regimes + n);
      Real forces[N];
      Real offsets[N];
      for (std::size_t i = 0; i < N; ++i) {
        forces[i] = toward_mean(kept.precision_[i], N, kept.densities_.mean, x + n, regime);
        offsets[i] = pick(kept.densities_.mean[i], regime) - load(x + i * stride + n);
      }
      Real sum = load(work + n);
      for (std::size_t i = 0; i < N; ++i) {
        const Real before = load(v + i * stride + n);
        const Real after = hn::MulAdd(all(t), forces[i], before);
        // The kinetic energy gains F · t (v + v') / 2, and U is F · (m - x) / 2.
        sum = hn::MulAdd(forces[i], hn::MulAdd(all(t / 2), before + after, all(factor / 2) * offsets[i]), sum);
        store(after, v + i * stride + n);
      }
      store(sum, work + n);
    }
  }

  /// target ← target + factor · U(x; regime) in every lane.
  HWY_NOINLINE HWY_FLATTEN void add_energy(const Lanes& state, double factor, double* target) const {
    const Densities densities = densities_;
    const double* x = state.rows[Lanes::position];
    const std::int64_t* regimes = state.regime[0];
#pragma GCC unroll 2
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const Real twice_energy = densities.squared_distance(x + n, hn::Load(integers, regimes + n));
      store(hn::MulAdd(all(factor / 2), twice_energy, load(target + n)), target + n);
    }
  }

 private:
  static HWY_INLINE Real pick(Real parameter, Integer regime) {
    if constexpr (Pair) {
      const Integer second_word = hn::Neg(regime) & hn::Set(integers, 0x0808080808080808);
      const Integer bytes = second_word | hn::Set(integers, 0x0706050403020100);
      return hn::BitCast(reals, hn::TableLookupBytes(hn::BitCast(integers, parameter), bytes));
    } else {
      return hn::TableLookupLanes(parameter, hn::IndicesFromVec(reals, regime));
    }
  }

  // The first entries of a row of a matrix, times m - x.
  static HWY_INLINE Real toward_mean(const Real* row, std::size_t length, const Real* mean, const double* x,
                                     Integer regime) {
    Real sum = pick(row[0], regime) * (pick(mean[0], regime) - load(x));
    for (std::size_t j = 1; j < length; ++j)
      sum = hn::MulAdd(pick(row[j], regime), pick(mean[j], regime) - load(x + j * stride), sum);
    return sum;
  }

  Densities densities_{};
  Real precision_[N][N]{};
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
