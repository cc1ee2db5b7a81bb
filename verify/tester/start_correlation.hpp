#pragma once

#include <span>

#include "verify/oracle/identities.hpp"

namespace shmc::verify {

/// Measures how correlated chains are with their starts. It refers to the model and the scales.
class StartCorrelation {
 public:
  /// Each `walkers` states in a row make up one chain, which is known by their mean.
  StartCorrelation(const ReferenceModel& reference, const RobustScales& scales, std::span<const State> starts,
                   std::size_t walkers = 1);

  /// The largest rank correlation, in size, of a coordinate, their sum, the energy or a regime with its start.
  [[nodiscard]] double max_with(std::span<const State> states) const;

 private:
  [[nodiscard]] Matrix ranked_features(std::span<const State> states) const;

  const ReferenceModel& reference_;
  const RobustScales& scales_;
  std::size_t walkers_;
  Matrix first_;
};

}  // namespace shmc::verify
