// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_POTENTIALS) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_POTENTIALS
#undef SHMC_VECTOR_POTENTIALS
#else
#define SHMC_VECTOR_POTENTIALS
#endif

#include <cmath>
#include <utility>
#include <vector>

#include "lib/ensemble/vector/formula-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Densities and forces of any mixture of Gaussians and formulas. A Gaussian's matrix multiplies a tile of lanes,
/// several rows at once, so that each entry read serves the whole tile.
template <Dimension D>
class VectorPotentials {
 public:
  VectorPotentials(D d, const Mixture& mixture) : d_(d), offsets_(d * tile / stride + 1), slopes_(d) {
    std::fill_n(known_in_[0], Block::capacity, -1);
    for (std::size_t j = 0; j < mixture.regimes(); ++j) {
      const Gaussian* gaussian = mixture.gaussian(j);
      auto formula = gaussian == nullptr ? std::make_unique<VectorFormula>(mixture.potential(j)) : nullptr;
      regimes_.push_back({gaussian, std::move(formula), mixture.components()[j].log_weight});
    }
  }

  /// log w - U of one regime, in every lane. A Gaussian's U is |W(x - m)|² / 2.
  void log_density(const Lanes& state, std::size_t regime, double* out) const {
    if (const auto& formula = regimes_[regime].formula)
      return formula->log_density(state, regimes_[regime].log_weight, out);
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

  /// B, which adds to `work` the kinetic energy that it gives, and `factor` times U.
  void kick_with_work(const Lanes& state, double t, double factor, double* work) {
    if (factor != 0) add_energy(state, factor, work);
    evaluate(state);
    for (std::size_t k = 0; k < d_; ++k) {
      double* const v = state.rows[Lanes::position + d_ + k];
      const double* const slopes = slopes_[k];
      for (std::size_t n = 0, count = state.count; n < count; n += lanes) {
        const Real before = load(v + n);
        const Real after = hn::MulAdd(all(-t), load(slopes + n), before);
        store(hn::MulAdd(all(-t / 2) * load(slopes + n), before + after, load(work + n)), work + n);
        store(after, v + n);
      }
    }
  }

  /// target ← target + factor · U(x; regime) in every lane.
  void add_energy(const Lanes& state, double factor, double* target) {
    if (!std::exchange(keeps_energies_, true)) forget(state);
    evaluate(state);
    add_multiple(target, factor, energies_[0], state.count);
  }

  /// A lane keeps its force and energy until its regime changes, or until it is said here to have moved.
  void forget(std::size_t lane) { known_in_[0][lane] = -1; }
  void forget(const Lanes& state) { std::fill_n(known_in_[0], state.count, -1); }

 private:
  static constexpr std::size_t tile = 2 * lanes;

  struct Regime {
    const Gaussian* gaussian;  // it or the formula is null
    std::unique_ptr<VectorFormula> formula;
    double log_weight;
  };

  // The lanes that need it are sorted by regime.
  void evaluate(const Lanes& state) {
    const std::int64_t* const regimes = state.regime[0];
    const std::int64_t* const known_in = known_in_[0];
    for (std::size_t j = 0; j < regimes_.size(); ++j) {
      const Regime& regime = regimes_[j];
      const Members members = list_lanes(state.count, members_, [&](std::size_t n) HWY_ATTR {
        return hn::AndNot(is_regime(hn::Load(integers, known_in + n), j),
                          is_regime(hn::Load(integers, regimes + n), j));
      });
      if (regime.formula) {
        regime.formula->evaluate(members, state.rows[Lanes::position], keeps_energies_, energies_[0], slopes_[0]);
        continue;
      }
      for (std::size_t first = 0; first < members.size(); first += tile) {
        evaluate(*regime.gaussian, members.subspan(first, std::min(tile, members.size() - first)),
                 state.rows[Lanes::position]);
      }
    }
    std::copy_n(regimes, state.count, known_in_[0]);
  }

  void evaluate(const Gaussian& gaussian, Members members, const double* x) {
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
  std::array<std::uint16_t, Block::capacity> members_{};
  bool keeps_energies_ = false;  // of formulas, which only a Metropolis test needs
  Rows<double> offsets_;         // x - m of a tile
  Rows<double> slopes_;
  Rows<double> energies_;
  Rows<std::int64_t> known_in_;  // the regime to which a lane's slopes and energy belong, or -1
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
