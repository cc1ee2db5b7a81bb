// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_GAUSSIANS) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_GAUSSIANS
#undef SHMC_VECTOR_GAUSSIANS
#else
#define SHMC_VECTOR_GAUSSIANS
#endif

#include <cmath>
#include <vector>

#include "lib/ensemble/vector/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Densities and forces of any Gaussian mixture. A regime's matrix multiplies a tile of lanes, several rows at once,
/// so that each entry read serves the whole tile.
template <Dimension D>
class TiledGaussians {
 public:
  TiledGaussians(D d, const Mixture& mixture) : d_(d), offsets_(d * tile / stride + 1) {
    for (std::size_t j = 0; j < mixture.regimes(); ++j) {
      regimes_.push_back({mixture.gaussian(j), mixture.components()[j].log_weight, {}});
    }
  }

  /// log w - |W(x - m)|² / 2 of one regime, in every lane.
  void log_density(const Lanes& state, std::size_t regime, double* out) const {
    const Gaussian& gaussian = *regimes_[regime].gaussian;
    const Real log_weight = all(regimes_[regime].log_weight);
    const double* x = state.position[0];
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

  /// target ← target - t ∇U(x; regime) in every lane, with the lanes sorted into tiles by regime. `target` may be the
  /// position itself.
  void descend(const Lanes& state, double t, double* target) {
    for (Regime& regime : regimes_) regime.members.clear();
    for (std::size_t n = 0; n < state.count; ++n)
      regimes_[static_cast<std::size_t>(state.regime[0][n])].members.push_back(n);
    for (const Regime& regime : regimes_) {
      const std::span<const std::size_t> members = regime.members;
      for (std::size_t first = 0; first < members.size(); first += tile) {
        descend(*regime.gaussian, members.subspan(first, std::min(tile, members.size() - first)), state.position[0], t,
                target);
      }
    }
  }

 private:
  static constexpr std::size_t tile = 2 * lanes;

  struct Regime {
    const Gaussian* gaussian;
    double log_weight;
    std::vector<std::size_t> members;
  };

  void descend(const Gaussian& gaussian, std::span<const std::size_t> members, const double* x, double t,
               double* target) const {
    double* y = offsets_[0];
    for (std::size_t k = 0; k < d_; ++k) {
      const double mean = gaussian.mean()[k];
      for (std::size_t i = 0; i < members.size(); ++i) y[k * tile + i] = x[k * stride + members[i]] - mean;
    }
    multiply<false>(gaussian.precision().data(), y, [&](std::size_t row, Real left, Real right) HWY_ATTR {
      HWY_ALIGN double slopes[tile];
      store(left, slopes);
      store(right, slopes + lanes);
      for (std::size_t i = 0; i < members.size(); ++i) {
        double& entry = target[row * stride + members[i]];
        entry = HWY_NATIVE_FMA ? std::fma(-t, slopes[i], entry) : entry - t * slopes[i];  // rounds as a vector would
      }
    });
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
};

/// The same in a small dimension with no more regimes than lanes. Each parameter is one vector with a regime a lane,
/// and a shuffle gives every trajectory its own.
template <std::size_t N>
class ShuffledGaussians {
 public:
  /// Takes the regimes that fit.
  explicit ShuffledGaussians(const Mixture& mixture) {
    static_assert((1 + N + 2 * N * N) * lanes <= stride);
    for (std::size_t regime = 0; regime < std::min(lanes, mixture.regimes()); ++regime) {
      const Gaussian& gaussian = *mixture.gaussian(regime);
      double* column = table_[0] + regime;
      column[0] = mixture.components()[regime].log_weight;
      for (std::size_t i = 0; i < N; ++i) {
        column[(mean + i) * lanes] = gaussian.mean()[i];
        for (std::size_t j = 0; j < N; ++j) {
          column[(whitening + i * N + j) * lanes] = gaussian.whitening()(i, j);
          column[(precision + i * N + j) * lanes] = gaussian.precision()(i, j);
        }
      }
    }
  }

  /// One vector of trajectories, each in a regime of its own.
  class At {
   public:
    HWY_INLINE At(const double* table, const double* x, Integer regime) : table_(table), regime_(regime) {
      for (std::size_t k = 0; k < N; ++k) offsets_[k] = load(x + k * stride) - parameter(mean + k);
    }

    [[nodiscard]] HWY_INLINE Real log_density() const {
      Real squares = all(0);
      for (std::size_t i = 0; i < N; ++i) {
        const Real white = dot(whitening + i * N, i + 1);
        squares = i == 0 ? white * white : hn::MulAdd(white, white, squares);
      }
      return hn::NegMulAdd(all(0.5), squares, parameter(0));
    }
    [[nodiscard]] HWY_INLINE Real slope(std::size_t i) const { return dot(precision + i * N, N); }

   private:
    [[nodiscard]] HWY_INLINE Real parameter(std::size_t index) const {
      return hn::TableLookupLanes(load(table_ + index * lanes), hn::IndicesFromVec(reals, regime_));
    }
    [[nodiscard]] HWY_INLINE Real dot(std::size_t row, std::size_t length) const {
      Real sum = parameter(row) * offsets_[0];
      for (std::size_t j = 1; j < length; ++j) sum = hn::MulAdd(parameter(row + j), offsets_[j], sum);
      return sum;
    }

    const double* table_;
    Integer regime_;
    Real offsets_[N];
  };

  [[nodiscard]] const double* table() const { return table_[0]; }

  HWY_NOINLINE void descend(const Lanes& state, double t, double* target) const {
    const double* table = table_[0];
    const double* x = state.position[0];
    const std::int64_t* regime = state.regime[0];
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const At at(table, x + n, hn::Load(integers, regime + n));
      for (std::size_t i = 0; i < N; ++i) {
        store(hn::NegMulAdd(all(t), at.slope(i), load(target + i * stride + n)), target + i * stride + n);
      }
    }
  }

 private:
  // Where each parameter begins, after the log weight.
  static constexpr std::size_t mean = 1;
  static constexpr std::size_t whitening = mean + N;
  static constexpr std::size_t precision = whitening + N * N;

  Rows<double> table_;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
