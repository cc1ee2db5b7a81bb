#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "shmc/verify/kernel.hpp"
#include "verify/oracle/draws.hpp"
#include "verify/oracle/identities.hpp"
#include "verify/tester/step_series.hpp"

// Every call of a kernel starts from new exact draws, with a new seed. So whatever was learnt from earlier calls may
// choose its h and its length, and it is still a fair test.

namespace shmc::verify {

/// What the calls with one step size and length showed.
struct KernelRun {
  double h = 0;
  std::uint64_t steps = 0;
  std::optional<Conclusion> divergence{};  ///< what was not finite or far out, if anything; the rest is then unmeasured
  double moved = 0;                        ///< the share of walkers that did
  std::string frozen{};                    ///< a part of the state that changed in no chain
  double start_correlation = 1;            ///< the largest correlation with the starts
  std::vector<Sample> ends{};              ///< of each test function

  [[nodiscard]] bool diverged() const { return divergence.has_value(); }
};

/// A kernel on one model. It refers to the kernel.
class KernelRunner {
 public:
  /// The false-alarm rate is shared among this many calls, and no search may make more.
  static constexpr std::size_t max_calls = 256;

  KernelRunner(const Kernel& kernel, const Model& model, std::size_t place, Budget budget);
  KernelRunner(const KernelRunner&) = delete;
  KernelRunner& operator=(const KernelRunner&) = delete;

  /// The shortest over which the target changes.
  [[nodiscard]] double length() const { return reference_.length(); }
  [[nodiscard]] std::size_t dimension() const { return reference_.dimension(); }
  [[nodiscard]] const std::vector<std::string>& function_names() const { return names_; }
  /// The standard error of a correlation near 0.
  [[nodiscard]] double correlation_noise() const;
  [[nodiscard]] bool decorrelated(const KernelRun& run) const;
  [[nodiscard]] BiasAtStep biases(const KernelRun& run) const;

  KernelRun run(double h, std::uint64_t steps);
  /// Adds the chains of one more call.
  void repeat(KernelRun& run);

  // These explain a verdict, and judge nothing.
  /// Whether chains from one start move to only a few places.
  [[nodiscard]] bool shares_its_noise(double h) const;
  /// Whether the two step sizes give the very same chains.
  [[nodiscard]] bool takes_alike(double h, double other) const;

 private:
  /// Exact draws, of the law that the kernel is to keep.
  [[nodiscard]] std::vector<State> draw(std::size_t count, const Budget& budget) const;
  /// Empty, with the reason in the run, if the kernel diverged.
  std::vector<State> advance(const std::vector<State>& starts, KernelRun& run, const Budget& budget) const;
  void measure(std::span<const State> starts, std::span<const State> ends, KernelRun& run);

  const Kernel& kernel_;
  std::size_t place_;
  Budget budget_;
  ReferenceModel reference_;
  TargetDraws draws_;
  ReferenceModel judged_;  // the same, or the law of x as one regime
  std::vector<State> pilot_;
  Identities identities_;
  RobustScales scales_;
  std::vector<std::string> names_;
  Vector variances_;  // of each test function under the target
  double impossible_energy_ = -HUGE_VAL;
  std::size_t calls_ = 0;
};

}  // namespace shmc::verify
