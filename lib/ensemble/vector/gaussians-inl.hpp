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

// Parameters are stored in panels of `widest` regimes. In a panel each parameter is one vector, a regime a lane.
// Ways to read the parameter that lies at `at` in a panel.

/// The same regime in every lane.
struct OneRegime {
  const double* parameters;
  HWY_INLINE Real operator()(std::size_t at) const { return all(parameters[at]); }
};

/// Each lane's own regime, by a shuffle, if there are no more regimes than lanes.
struct FewRegimes {
  const double* panel;
  Integer regime;
  HWY_INLINE Real operator()(std::size_t at) const {
    return hn::TableLookupLanes(load(panel + at), hn::IndicesFromVec(reals, regime));
  }
};

/// Each lane's own regime, by a load a lane. With the microcode against gather data sampling, that is several times
/// faster than the gather instruction.
struct ManyRegimes {
  std::array<const double*, lanes> parameters;
  HWY_INLINE Real operator()(std::size_t at) const {
    Real result = all(parameters[lanes - 1][at]);
#pragma GCC unroll 8
    for (std::size_t lane = lanes - 1; lane > 0; --lane) {
      result = hn::IfThenElse(hn::FirstN(reals, lane), all(parameters[lane - 1][at]), result);
    }
    return result;
  }
};

template <class T>
concept RegimeReader = std::is_invocable_r_v<Real, T, std::size_t>;

/// A Gaussian mixture's densities and forces, for a vector of positions. `x` points at the lanes' first coordinate.
template <Dimension D>
class VectorGaussians {
 public:
  VectorGaussians(D d, const Mixture& mixture)
      : d_(d),
        regimes_(mixture.regimes()),
        panels_(offset_of(regimes_ + widest) / stride + 1),
        spare_(d * lanes / stride + 1) {
    for (std::size_t regime = 0; regime < regimes_; ++regime) {
      const Gaussian& gaussian = *mixture.gaussian(regime);
      double* parameters = panels_[0] + offset_of(regime);
      parameters[0] = mixture.components()[regime].log_weight;
      for (std::size_t i = 0; i < d; ++i) {
        parameters[mean_at(i)] = gaussian.mean()[i];
        for (std::size_t j = 0; j < d; ++j) {
          parameters[whitening_at(i, j)] = gaussian.whitening()(i, j);
          parameters[precision_at(i, j)] = gaussian.precision()(i, j);
        }
      }
    }
  }

  [[nodiscard]] const double* parameters(std::size_t regime) const { return panels_[0] + offset_of(regime); }

  /// log w - |W(x - m)|² / 2.
  template <RegimeReader Reader>
  HWY_INLINE Real log_density(const double* x, const Reader& read) const {
    HWY_ALIGN double local[largest_unrolled * lanes];
    const double* y = centred(x, read, local);
    Real squares = all(0);
    for (std::size_t i = 0; i < d_; ++i) {
      const Real white = dot(whitening_at(i, 0), y, i + 1, read);
      squares = i == 0 ? white * white : hn::MulAdd(white, white, squares);
    }
    return hn::NegMulAdd(all(0.5), squares, read(0));
  }

  /// target ← target - t ∇U(x; regime) in every lane. `target` may be the position itself.
  HWY_NOINLINE void descend(const Lanes& state, double t, double* target) const {
    const double* x = state.position[0];
    const std::int64_t* regime = state.regime[0];
    const double* panel = parameters(0);
    const bool few = regimes_ <= lanes;
    for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
      if (few) {
        descend(x + n, FewRegimes{panel, hn::Load(integers, regime + n)}, t, target + n);
      } else {
        descend(x + n, many_regimes(regime + n), t, target + n);
      }
    }
  }

 private:
  // A panel holds the log weight, the mean, W, then inv(Σ).
  [[nodiscard]] std::size_t mean_at(std::size_t i) const { return (1 + i) * widest; }
  [[nodiscard]] std::size_t whitening_at(std::size_t i, std::size_t j) const { return mean_at(d_ + i * d_ + j); }
  [[nodiscard]] std::size_t precision_at(std::size_t i, std::size_t j) const { return whitening_at(d_ + i, j); }
  [[nodiscard]] std::size_t offset_of(std::size_t regime) const {
    return regime / widest * precision_at(d_, 0) + regime % widest;
  }

  HWY_INLINE ManyRegimes many_regimes(const std::int64_t* regime) const {
    ManyRegimes read{};
    for (std::size_t lane = 0; lane < lanes; ++lane)
      read.parameters[lane] = parameters(static_cast<std::size_t>(regime[lane]));
    return read;
  }

  // x - m. In an unrolled dimension it goes to the caller's `local`, which the compiler keeps in registers.
  template <RegimeReader Reader>
  HWY_INLINE const double* centred(const double* x, const Reader& read, double* local) const {
    double* y = std::is_class_v<D> ? local : spare_[0];
    for (std::size_t k = 0; k < d_; ++k) store(load(x + k * stride) - read(mean_at(k)), y + k * lanes);
    return y;
  }

  template <RegimeReader Reader>
  static HWY_INLINE Real dot(std::size_t row_at, const double* y, std::size_t length, const Reader& read) {
    Real sum = read(row_at) * load(y);
    for (std::size_t j = 1; j < length; ++j) sum = hn::MulAdd(read(row_at + j * widest), load(y + j * lanes), sum);
    return sum;
  }

  template <RegimeReader Reader>
  HWY_INLINE void descend(const double* x, const Reader& read, double t, double* target) const {
    HWY_ALIGN double local[largest_unrolled * lanes];
    const double* y = centred(x, read, local);
    for (std::size_t i = 0; i < d_; ++i) {
      store(hn::NegMulAdd(all(t), dot(precision_at(i, 0), y, d_, read), load(target + i * stride)),
            target + i * stride);
    }
  }

  D d_;
  std::size_t regimes_;
  Rows<double> panels_;
  Rows<double> spare_;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
