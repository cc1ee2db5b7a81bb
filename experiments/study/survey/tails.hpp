#pragma once

#include <vector>

#include "experiments/study/survey/energy_probe.hpp"

namespace shmc::study {

/// One end of a coordinate's marginal law, where the mass beyond t falls as a power of t.
struct Tail {
  std::size_t axis = 0;
  double index = 0;  ///< α in t^-α: only the moments of lower order exist
  Vector near{};     ///< two points far out in it, the second `tail_stride` times as far
  Vector far{};

  /// Whether E|x|^order is infinite, or too nearly so to tell.
  [[nodiscard]] bool lacks_moment(double order) const { return index < order + 0.05; }
};

inline constexpr double tail_stride = 4;
/// In widths of the bulk. A density that is wider still in some direction cannot be told from one without an integral:
/// its covariance is singular to rounding.
inline constexpr double farthest = 0x1p26;

/// The tails that fall as a power, found in some `evaluations` of the energy. Throws `InputError` for one that holds
/// infinite mass.
std::vector<Tail> heavy_tails(const EnergyProbe& probe, const LocalRegion& bulk, double evaluations);

}  // namespace shmc::study
