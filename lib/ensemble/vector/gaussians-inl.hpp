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

// Ways to read a parameter, given its values in regimes 0, 1, ... in a row.

/// The same regime in every lane.
struct OneRegime {
  std::size_t regime;
  HWY_INLINE Real operator()(const double* row) const { return all(row[regime]); }
};

/// Each lane's own regime: a shuffle if the row fits a vector, else a gather.
class OwnRegime {
 public:
  HWY_INLINE OwnRegime(Integer regime, std::size_t regimes) : regime_(regime), fits_(regimes <= lanes) {}
  HWY_INLINE Real operator()(const double* row) const {
    if (fits_) return hn::TableLookupLanes(load(row), hn::IndicesFromVec(reals, regime_));
    return hn::GatherIndex(reals, row, regime_);
  }

 private:
  Integer regime_;
  bool fits_;
};

template <class T>
concept RegimeReader = std::same_as<T, OneRegime> || std::same_as<T, OwnRegime>;

/// A Gaussian mixture's densities and forces, for a vector of positions.
class VectorGaussians {
 public:
  explicit VectorGaussians(const Mixture& mixture)
      : regimes_(mixture.regimes()),
        width_((regimes_ + widest - 1) / widest * widest),
        table_((1 + mixture.dimension() * (1 + 2 * mixture.dimension())) * width_ / stride + 1),
        offsets_(mixture.dimension() * lanes / stride + 1) {
    const std::size_t d = mixture.dimension();
    for (std::size_t regime = 0; regime < regimes_; ++regime) {
      const Gaussian& gaussian = *mixture.gaussian(regime);
      double* column = table_[0] + regime;
      column[0] = mixture.components()[regime].log_weight;
      for (std::size_t i = 0; i < d; ++i) {
        column[mean_at(i)] = gaussian.mean()[i];
        for (std::size_t j = 0; j < d; ++j) {
          column[whitening_at(d, i, j)] = gaussian.whitening()(i, j);
          column[precision_at(d, i, j)] = gaussian.precision()(i, j);
        }
      }
    }
  }

  /// log w - |W(x - m)|² / 2, where `x` points at the lanes' first coordinate.
  template <Dimension D, RegimeReader Reader>
  HWY_INLINE Real log_density(D d, const double* x, Reader read) const {
    const double* table = table_[0];
    HWY_ALIGN double local[largest_unrolled * lanes];
    double* offsets = room(d, local);
    centre(d, x, read, offsets);
    Real squares = all(0);
    for (std::size_t i = 0; i < d; ++i) {
      Real white = read(table + whitening_at(d, i, 0)) * load(offsets);
      for (std::size_t j = 1; j <= i; ++j)
        white = hn::MulAdd(read(table + whitening_at(d, i, j)), load(offsets + j * lanes), white);
      squares = hn::MulAdd(white, white, squares);
    }
    return hn::NegMulAdd(all(0.5), squares, read(table));
  }

  /// target ← target - t ∇U(x; regime) in every lane. `target` may be the position itself.
  template <Dimension D>
  void descend(D d, const Lanes& state, double t, double* target) const {
    const double* table = table_[0];
    const double* x = state.position[0];
    const std::int64_t* regime = state.regime[0];
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      const OwnRegime read(hn::Load(integers, regime + n), regimes_);
      HWY_ALIGN double local[largest_unrolled * lanes];
      double* offsets = room(d, local);
      centre(d, x + n, read, offsets);
      for (std::size_t i = 0; i < d; ++i) {
        Real slope = read(table + precision_at(d, i, 0)) * load(offsets);
        for (std::size_t j = 1; j < d; ++j)
          slope = hn::MulAdd(read(table + precision_at(d, i, j)), load(offsets + j * lanes), slope);
        double* at = target + i * stride + n;
        store(hn::NegMulAdd(all(t), slope, load(at)), at);
      }
    }
  }

 private:
  // The table has a row for each parameter: the log weight, the mean, W, then inv(Σ).
  [[nodiscard]] std::size_t mean_at(std::size_t i) const { return (1 + i) * width_; }
  [[nodiscard]] std::size_t whitening_at(std::size_t d, std::size_t i, std::size_t j) const {
    return mean_at(d + i * d + j);
  }
  [[nodiscard]] std::size_t precision_at(std::size_t d, std::size_t i, std::size_t j) const {
    return whitening_at(d, d + i, j);
  }

  template <Dimension D, RegimeReader Reader>
  HWY_INLINE void centre(D d, const double* x, Reader read, double* offsets) const {
    for (std::size_t k = 0; k < d; ++k) store(load(x + k * stride) - read(table_[0] + mean_at(k)), offsets + k * lanes);
  }

  // Room for x - m. A small one is the caller's local, which the compiler keeps in registers.
  template <Dimension D>
  HWY_INLINE double* room(D /*d*/, double* local) const {
    return std::is_class_v<D> ? local : offsets_[0];
  }

  std::size_t regimes_;
  std::size_t width_;
  Rows<double> table_;
  Rows<double> offsets_;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
