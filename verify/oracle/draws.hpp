#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "verify/oracle/envelope.hpp"

namespace shmc::verify {

/// States from the target μ, each with a velocity from N(0, I). It refers to the model that it is given.
class TargetDraws {
 public:
  explicit TargetDraws(const ReferenceModel& reference);

  /// Independent and exact, by rejection from the regimes' envelopes. Empty if a regime has none, or if fewer than one
  /// proposal in 100 is kept. An envelope that is seen to dip under its density is raised, and the draws begin again.
  [[nodiscard]] std::vector<State> exact(std::size_t count, Noise& noise) const;
  [[nodiscard]] std::vector<State> exact(std::size_t count, std::uint64_t seed) const;
  /// From the bulk of any target, but neither independent nor exact: by Metropolis chains that move one coordinate at a
  /// time. They use no gradient.
  [[nodiscard]] std::vector<State> rough(std::size_t count, std::uint64_t seed) const;
  /// Exact where that can be had, and otherwise rough.
  [[nodiscard]] std::vector<State> best(std::size_t count, std::uint64_t seed) const;

 private:
  const ReferenceModel& reference_;
  std::vector<std::unique_ptr<Envelope>> envelopes_;  // of every regime, or of none
  Vector masses_;
};

}  // namespace shmc::verify
