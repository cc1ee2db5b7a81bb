#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// A scheme as data, for whatever runs one or analyses one. shmc/scheme/scheme.hpp runs it.

namespace shmc {

/// A part of the dynamics whose flow is sampled exactly. Its value is its letter.
enum class Substep : char { flight = 'E', kick = 'B', switching = 'S' };

/// One letter of a word.
struct Stage {
  Substep substep;
  double fraction;  ///< of h: one over the letter's count in the word
};

/// A palindrome over E, B and S that holds E and B, or "langevin". Case does not matter.
class Scheme {
 public:
  /// Throws `InputError` for any other word.
  explicit Scheme(std::string_view word);

  /// The word in capitals, or "langevin".
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] bool is_langevin() const { return stages_.empty(); }
  /// Whether a step can change the regime.
  [[nodiscard]] bool switches() const;
  /// Those of one step, in the order in which they run. Empty for Langevin.
  [[nodiscard]] const std::vector<Stage>& stages() const { return stages_; }

  /// Calls `visit` with the stages of `steps` steps in a row. A palindrome ends with the letter that it begins with,
  /// and exact flows compose, so between two steps those two stages are given as one.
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
};

/// The schemes that the checks, studies and benchmarks cover: the six palindromes of five letters, the two without S,
/// and switching Langevin.
inline constexpr std::array standard_words{"SEBES", "SBEBS", "BESEB", "BSESB",   "ESBSE",
                                           "EBSBE", "EBE",   "BEB",   "langevin"};

}  // namespace shmc
