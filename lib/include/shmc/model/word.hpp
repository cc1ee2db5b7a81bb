#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// A scheme as data, for whatever runs one or analyses one. shmc/scheme/scheme.hpp runs it.

namespace shmc {

/// A part of the dynamics whose flow is sampled exactly. Its value is its letter. The paper has the first three.
enum class Substep : char {
  flight = 'E',
  kick = 'B',
  switching = 'S',
  drift = 'A',        ///< E without its refreshments
  refreshment = 'R',  ///< E's refreshments, without moving
  thermostat = 'O',   ///< the Ornstein-Uhlenbeck flow with R's friction
};

/// One letter of a word.
struct Stage {
  Substep substep;
  double fraction;  ///< of h
};

/// A palindrome of substeps, such as "SEBES" or "SBARABS", or "langevin". Case does not matter.
///
/// A letter may carry its fraction of h, as in "SE(0.21)BEBE(0.21)S", and its unmarked occurrences share what remains
/// of 1. A step must move (E, A), refresh (E, R, O), kick and, if it has S, switch for the time h. "+MH" at the end
/// adds a Metropolis test, which removes the bias.
class Scheme {
 public:
  /// Throws `InputError` for any other word.
  explicit Scheme(std::string_view word);

  /// The word in capitals, or "langevin".
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_langevin() const { return stages_.empty(); }
  /// Whether the state includes a velocity, so that the model's refreshment takes part. Langevin is overdamped.
  [[nodiscard]] bool has_velocity() const { return !is_langevin(); }
  /// The order in h of the stationary bias: 2 for a palindrome and 1 for Langevin. For an adjusted word it is the order
  /// of the same word without its Metropolis test.
  [[nodiscard]] int order() const { return is_langevin() ? 1 : 2; }
  /// The time in which the dynamics carry the position across a well of this width. A word flies at unit speed, and
  /// Langevin diffuses.
  [[nodiscard]] double time_scale(double width) const { return has_velocity() ? width : width * width; }
  /// Whether a step can change the regime.
  [[nodiscard]] bool switches() const;
  /// Whether a step ends in a Metropolis test.
  [[nodiscard]] bool is_adjusted() const { return adjusted_; }
  /// The sum of a letter's fractions; 0 if the word lacks it.
  [[nodiscard]] double share_of(Substep substep) const;
  /// Those of one step, in the order in which they run. Empty for Langevin.
  [[nodiscard]] const std::vector<Stage>& stages() const { return stages_; }

  /// Calls `visit` with the stages of `steps` steps in a row. A palindrome ends with the letter that it begins with,
  /// and exact flows compose, so between two steps those two stages are given as one. That is wrong across a Metropolis
  /// test.
  template <std::invocable<Stage> Visit>
  void for_each_merged_stage(std::uint64_t steps, Visit visit) const {
    for (std::uint64_t n = 0; n < steps; ++n) {
      for (std::size_t i = n == 0 ? 0 : 1; i < stages_.size(); ++i) {
        Stage stage = stages_[i];
        if (i + 1 == stages_.size() && n + 1 < steps) stage.fraction += stages_.front().fraction;
        visit(stage);
      }
    }
  }

 private:
  std::string name_;
  std::vector<Stage> stages_;
  bool adjusted_ = false;
};

/// The paper's schemes: the six palindromes of five letters, the two without S, and switching Langevin.
inline constexpr std::array standard_words{"SEBES", "SBEBS", "BESEB", "BSESB",   "ESBSE",
                                           "EBSBE", "EBE",   "BEB",   "langevin"};

}  // namespace shmc
