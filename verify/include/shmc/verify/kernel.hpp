#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/verify/promise.hpp"

// Judges a sampler that is dear to call and keeps nothing between calls, as one in Python or on a GPU.
// docs/kernels.md is the guide.

namespace shmc::verify {

/// One call of a kernel: `Budget::samples` independent chains, which it moves in place.
struct Batch {
  std::size_t model = 0;               ///< its place among the models
  Vector positions{};                  ///< samples × walkers × dimension, the last varying fastest
  std::vector<std::size_t> regimes{};  ///< samples × walkers; empty unless the kernel switches
  double h = 0;
  std::uint64_t steps = 0;
  std::uint32_t seed = 0;  ///< below 2³¹, and new at each call
};

struct Kernel {
  std::function<void(Batch&)> advance;
  std::size_t walkers = 1;  ///< of one chain. Their target is that of independent draws
  bool switching = false;   ///< if not, its target is the law of x alone
};

/// One verdict for each model, up to the first failure, on a promise of `exact` or of an `order`. The verdicts share
/// the budget's false-alarm rate. Whatever the kernel throws passes through. Throws `InputError` for a model that
/// cannot be drawn from exactly.
std::vector<Verdict> verify_kernel(const Kernel& kernel, const Promise& promise, std::span<const Model> models,
                                   const Budget& budget);

/// A regime of a `hostile_model`, for a kernel in another language to evaluate: U = Σ_k φ(y_k), where
/// y = whitening · (x - centre).
struct HostileRegime {
  double log_weight = 0;
  /// φ: "gaussian" y²/2, "skewed" y²/2 + 0.3 y √(1 + y²), "humped" y²/2 + 1/(1 + y²), "student" 4 log(1 + y²/7) or
  /// "quartic" y⁴/4.
  std::string profile{};
  Vector centre{};
  Matrix whitening{};
};

std::vector<HostileRegime> hostile_regimes(std::string_view terrain, std::size_t dimension, std::size_t regimes);

}  // namespace shmc::verify
