#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/verify/finding.hpp"

namespace shmc::verify {

enum class Outcome {
  pass,
  fail,
  inconclusive,    ///< the check ran, but could not have told right from wrong
  not_applicable,  ///< the subject is outside the claim's assumptions or the oracle's reach
};

/// "pass", "fail", "inconclusive" or "not applicable".
std::string_view name(Outcome outcome);

/// Why a verdict has its outcome. Later releases may add kinds.
enum class VerdictKind {
  unspecified,  ///< of a verdict that was made outside the library

  // Passes
  within_noise,      ///< every sampled comparison is within its limit
  within_tolerance,  ///< every computed value is within its bound on rounding or on the solver's error
  condition_holds,   ///< a condition was seen to hold, with nothing to compare
  no_lower_order,    ///< the error falls at least as fast as the order claimed
  marginal_order,    ///< the same within the noise, though the estimates alone fall more slowly

  // Failures
  beyond_noise,      ///< a sampled comparison is beyond its limit
  beyond_tolerance,  ///< a computed value is beyond its bound
  lower_order,       ///< the error has a term of lower order than claimed
  diverged,          ///< the sampler left the finite states of the model
  frozen,            ///< a part of the state never changed
  threw,             ///< the sampler threw an exception

  // Inconclusive
  too_few_samples,    ///< more samples could decide
  rounding,           ///< the allowance for rounding would hide an error
  slow_mixing,        ///< the chain stayed correlated with its start
  suspect,            ///< nothing failed, but the estimates point to a fault
  unresolved,         ///< the noise or the oracle's error neither confirms nor refutes the claim
  bias_falls_slowly,  ///< the bias falls more slowly than the order claimed, but breaks no bound
  bias_levels_off,    ///< the same where smaller steps could decide, and more samples could not
  step_size_altered,  ///< the kernel caps or rounds h
  aborted,            ///< the run threw or diverged, as that of a right sampler could on this model

  // Not applicable
  outside_assumptions,  ///< the subject is not known to meet the claim's assumptions
  nothing_to_check,     ///< the subject lacks what the check judges
  no_oracle,            ///< the right answer is out of reach, or too costly
  too_slow_to_solve,    ///< the same, because the chain mixes too slowly
  refused,              ///< the sampler or the library declined the work
};

/// What a line of advice says: a likely fault or, from `more_samples` on, what to do next.
enum class AdviceKind {
  unhandled_input,    ///< the sampler does not handle the model or the step size
  numerical_fault,    ///< an overflow, a division by 0, or a wrong sign
  wrong_gradient,     ///< a gradient is not that of its energy
  state_not_updated,  ///< a step leaves some or all of the state alone
  reused_variates,    ///< variates are shared or repeat
  wrong_variates,     ///< variates do not have their law
  wrong_substep,      ///< a substep does not have its law
  wrong_switching,    ///< the weights, the rates or the switch are wrong
  wrong_acceptance,   ///< the Metropolis test is wrong or missing
  wrong_dynamics,     ///< the noise, friction or force is wrong, or the method has a lower order
  step_size_ignored,  ///< the kernel ignores h
  more_samples,       ///< run more samples
  weaker_promise,     ///< promise less
  exact_step_size,    ///< take steps of exactly h
  longer_steps,       ///< make each step do more
  repeat,             ///< the call that repeats the failure
};

/// The enumerator with hyphens, such as "too-few-samples".
std::string_view name(VerdictKind kind);
std::string_view name(AdviceKind kind);

/// The outcome that goes with a kind. That of `unspecified` is inconclusive.
Outcome outcome_of(VerdictKind kind);

/// Stands for a figure that a verdict does not have.
inline constexpr double absent = std::numeric_limits<double>::quiet_NaN();

struct Point {
  double x = 0;
  double y = 0;
  double error = 0;  ///< half the height of the error bar
};

struct Series {
  std::string label{};
  std::vector<Point> points{};
  bool line = false;  ///< a curve, rather than markers
};

struct Plot {
  std::string x_label{};
  std::string y_label{};
  std::vector<Series> series{};  ///< empty if there is nothing to draw
  bool log_x = false;
  bool log_y = false;
  std::vector<std::string> names{};  ///< of the points of the first series, if they are comparisons at x = 1, 2, ...
};

/// What a check found. If it made several comparisons, the figures are those of the one nearest to failing.
struct Verdict {
  std::string name{};     ///< of the check, such as "flight-moments"
  std::string subject{};  ///< what it judged, such as "avx2" or "SEBES"
  std::string claim{};    ///< the part of the paper that it bears on, such as "Lemma 4.3"
  Outcome outcome = Outcome::inconclusive;
  std::string detail{};  ///< one line: what the figures measure, or why there are none
  double estimate = absent;
  double expected = absent;
  double low = absent;  ///< the interval about the estimate, at the check's false-alarm rate or error bound
  double high = absent;
  double detectable = absent;  ///< the smallest error that would have failed the check 99 times in 100
  double p_value = absent;     ///< allowing for the number of comparisons
  double false_alarm = 0;      ///< the chance that a correct subject fails; 0 if nothing was sampled
  std::uint64_t seed = 0;      ///< `Budget::seed`
  Plot plot{};
  std::vector<double> p_values{};  ///< of each sampled comparison with an exact null: uniform on correct code
  std::string advice{};            ///< on a broken promise: the likely kind of fault, and the call that repeats it
  Finding<VerdictKind> finding{};  ///< what `detail` says, for programs
  std::vector<Finding<AdviceKind>> suggestions{};  ///< what each line of `advice` says, for programs

  [[nodiscard]] bool passed() const { return outcome == Outcome::pass; }
  [[nodiscard]] bool failed() const { return outcome == Outcome::fail; }
};

/// One line: the outcome, name, subject, claim and figures. Any advice follows on lines of its own.
std::string describe(const Verdict& verdict);

}  // namespace shmc::verify
