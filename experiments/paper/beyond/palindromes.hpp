#pragma once

#include <string>
#include <vector>

#include "shmc/model/matrix.hpp"
#include "shmc/model/word.hpp"

namespace shmc::paper {

/// A palindrome of odd length whose fractions are not yet fixed.
struct Palindrome {
  std::string half;  ///< its letters up to the middle one

  /// One for each time that a letter recurs in `half`.
  [[nodiscard]] std::size_t free_fractions() const;
  /// Each of `parts`, in (0, 1), is what an occurrence and its mirror image take of the time that is left to their
  /// letter. The fractions are rounded to three decimals.
  [[nodiscard]] Scheme with(const Vector& parts) const;
};

/// Those of at most `longest` letters that hold all of S, E and B, or of S, A, B and one of R and O. No letter follows
/// itself, since the two would be one substep; so none has an even length.
std::vector<Palindrome> palindromes(std::size_t longest);

}  // namespace shmc::paper
