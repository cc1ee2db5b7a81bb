// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_GAUSSIANS) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_GAUSSIANS
#undef SHMC_VECTOR_GAUSSIANS
#else
#define SHMC_VECTOR_GAUSSIANS
#endif

#include <cmath>
#include <utility>
#include <vector>

#include "lib/ensemble/vector/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Densities and forces of any Gaussian mixture. A regime's matrix multiplies a tile of lanes, several rows at once,
/// so that each entry read serves the whole tile.
template <Dimension D>
class TiledGaussians {
 public:
  TiledGaussians(D d, const Mixture& mixture) : d_(d), offsets_(d * tile / stride + 1), slopes_(d) {
    forget();
    for (std::size_t j = 0; j < mixture.regimes(); ++j) {
      regimes_.push_back({mixture.gaussian(j), mixture.components()[j].log_weight, {}});
    }
  }

  /// log w - |W(x - m)|² / 2 of one regime, in every lane.
  void log_density(const Lanes& state, std::size_t regime, double* out) const {
    const Gaussian& gaussian = *regimes_[regime].gaussian;
    const Real log_weight = all(regimes_[regime].log_weight);
    const double* x = state.rows[Lanes::position];
    const double* mean = gaussian.mean().data();
    double* y = offsets_[0];
    for (std::size_t n = 0; n < state.count; n += tile) {
      for (std::size_t k = 0; k < d_; ++k) {
        for (std::size_t lane = 0; lane < tile; lane += lanes)
          store(load(x + k * stride + n + lane) - all(mean[k]), y + k * tile + lane);
      }
      Real left_squares = all(0);
      Real right_squares = all(0);
      multiply<true>(gaussian.whitening().data(), y, [&](std::size_t /*row*/, Real left, Real right) HWY_ATTR {
        left_squares = hn::MulAdd(left, left, left_squares);
        right_squares = hn::MulAdd(right, right, right_squares);
      });
      store(hn::NegMulAdd(all(0.5), left_squares, log_weight), out + n);
      store(hn::NegMulAdd(all(0.5), right_squares, log_weight), out + n + lanes);
    }
  }

  /// target ← target - t ∇U(x; regime) in every lane. `target` may be the position itself.
  void descend(const Lanes& state, double t, double* target) {
    evaluate(state);
    for (std::size_t k = 0; k < d_; ++k) add_multiple(target + k * stride, -t, slopes_[k], state.count);
  }

  /// target ← target + factor · U(x; regime) in every lane.
  void add_energy(const Lanes& state, double factor, double* target) {
    evaluate(state);
    add_multiple(target, factor, energies_[0], state.count);
  }

  /// A lane keeps its force and energy until its regime changes, or until it is said here to have moved.
  void forget(std::size_t lane) { known_in_[0][lane] = -1; }
  void forget() { std::fill_n(known_in_[0], Block::capacity, -1); }

 private:
  static constexpr std::size_t tile = 2 * lanes;

  struct Regime {
    const Gaussian* gaussian;
    double log_weight;
    std::vector<std::size_t> members;
  };

  // The lanes that need it are sorted into tiles by regime.
  void evaluate(const Lanes& state) {
    for (Regime& regime : regimes_) regime.members.clear();
    for (std::size_t n = 0; n < state.count; ++n) {
      const std::int64_t regime = state.regime[0][n];
      if (std::exchange(known_in_[0][n], regime) != regime)
        regimes_[static_cast<std::size_t>(regime)].members.push_back(n);
    }
    for (const Regime& regime : regimes_) {
      const std::span<const std::size_t> members = regime.members;
      for (std::size_t first = 0; first < members.size(); first += tile) {
        evaluate(*regime.gaussian, members.subspan(first, std::min(tile, members.size() - first)),
                 state.rows[Lanes::position]);
      }
    }
  }

  void evaluate(const Gaussian& gaussian, std::span<const std::size_t> members, const double* x) {
    double* y = offsets_[0];
    for (std::size_t k = 0; k < d_; ++k) {
      const double mean = gaussian.mean()[k];
      for (std::size_t i = 0; i < members.size(); ++i) y[k * tile + i] = x[k * stride + members[i]] - mean;
    }
    const auto scatter = [&](Real left, Real right, double* row) HWY_ATTR {
      HWY_ALIGN double values[tile];
      store(left, values);
      store(right, values + lanes);
      for (std::size_t i = 0; i < members.size(); ++i) row[members[i]] = values[i];
    };
    Real left_sum = all(0);  // of (x - m) · ∇U, which is 2U
    Real right_sum = all(0);
    multiply<false>(gaussian.precision().data(), y, [&](std::size_t row, Real left, Real right) HWY_ATTR {
      scatter(left, right, slopes_[row]);
      left_sum = hn::MulAdd(left, load(y + row * tile), left_sum);
      right_sum = hn::MulAdd(right, load(y + row * tile + lanes), right_sum);
    });
    scatter(all(0.5) * left_sum, all(0.5) * right_sum, energies_[0]);
  }

  // Calls use(i, left, right) with row i of the matrix times the tile's two vectors.
  template <bool LowerTriangular, std::invocable<std::size_t, Real, Real> Use>
  HWY_INLINE void multiply(const double* matrix, const double* y, Use use) const {
    constexpr std::size_t rows = std::is_class_v<D> ? 1 : 4;
    const std::size_t d = d_;
    for (std::size_t first = 0; first < d; first += rows) {
      Real left[rows];
      Real right[rows];
      for (std::size_t r = 0; r < rows; ++r) left[r] = right[r] = all(0);
      for (std::size_t k = 0; k < (LowerTriangular ? std::min(first + rows, d) : d); ++k) {
        for (std::size_t r = 0; r < rows; ++r) {
          const Real entry = all(matrix[std::min(first + r, d - 1) * d + k]);
          left[r] = hn::MulAdd(entry, load(y + k * tile), left[r]);
          right[r] = hn::MulAdd(entry, load(y + k * tile + lanes), right[r]);
        }
      }
      for (std::size_t r = 0; r < rows; ++r) {
        if (first + r < d) use(first + r, left[r], right[r]);
      }
    }
  }

  D d_;
  std::vector<Regime> regimes_;
  Rows<double> offsets_;  // x - m of a tile
  Rows<double> slopes_;
  Rows<double> energies_;
  Rows<std::int64_t> known_in_;  // the regime to which a lane's slopes and energy belong, or -1
};

/// The same in a small dimension with no more regimes than lanes. Each parameter is one vector with a regime a lane,
/// and a shuffle gives every trajectory its own. A `Pair` of regimes fits in each 128 bits of a vector, within which a
/// shuffle is up to four times as quick.
template <std::size_t N, bool Pair>
class ShuffledGaussians {
 public:
  /// What log ρ needs, small enough to stay in registers.
  struct Densities {
    Real log_weight;
    Real mean[N];
    Real whitening[N][N];

    [[nodiscard]] HWY_INLINE Real log_at(const double* x, Integer regime) const {
      Real squares = all(0);
      for (std::size_t i = 0; i < N; ++i) {
        const Real white = toward_mean(whitening[i], i + 1, mean, x, regime);
        squares = i == 0 ? white * white : hn::MulAdd(white, white, squares);
      }
      return hn::NegMulAdd(all(0.5), squares, pick(log_weight, regime));
    }
  };

  /// Takes the regimes that fit.
  explicit ShuffledGaussians(const Mixture& mixture) {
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

  /// Up to the regime's weight, which cancels from a difference.
  HWY_NOINLINE HWY_FLATTEN void add_energy(const Lanes& state, double factor, double* target) const {
    const Densities densities = densities_;
    const double* x = state.rows[Lanes::position];
    const std::int64_t* regimes = state.regime[0];
#pragma GCC unroll 2
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const Real log_density = densities.log_at(x + n, hn::Load(integers, regimes + n));
      store(hn::NegMulAdd(all(factor), log_density, load(target + n)), target + n);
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
