#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "shmc/random.hpp"

namespace shmc::verify {

/// What a check may spend.
struct Budget {
  std::uint64_t seed = 1;
  double false_alarm = 1e-6;       ///< the chance that a correct subject fails
  std::uint64_t samples = 100000;  ///< for each experiment; the smallest visible error goes as 1/√samples
  std::string label{};             ///< keeps apart the streams of budgets with one seed

  /// One of `parts` equal shares of the false-alarm rate (Bonferroni), with streams of its own.
  [[nodiscard]] Budget share(std::size_t parts, std::string_view name) const {
    return {seed, false_alarm / static_cast<double>(parts), samples, label + "/" + std::string(name)};
  }
  [[nodiscard]] Budget with_samples(std::uint64_t count) const { return {seed, false_alarm, count, label}; }
  [[nodiscard]] Stream stream(std::uint64_t index = 0) const { return {derive_seed(seed, label), index}; }
};

}  // namespace shmc::verify
