#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "verify/spectral/refinement.hpp"

namespace shmc::verify::spectral {

struct SparseEntry {
  std::ptrdiff_t row;
  std::ptrdiff_t column;
  double value;
};

/// A sparse generator G with its semigroup. It is held as G + shift, which has no negative diagonal to cancel in its
/// Taylor series, and every row is padded to one length, so that a product has no branch to mispredict.
class SparseGenerator {
 public:
  SparseGenerator() = default;
  /// `shifted` holds G + shift, or its transpose. `width` is odd, and no row of G has more entries.
  SparseGenerator(std::size_t size, std::size_t width, std::span<const SparseEntry> shifted, double shift,
                  bool transposed);

  /// u ← G u.
  void generate(std::span<double> u) const;
  /// u ← exp(tG) u.
  void advance(double t, std::span<double> u, Work& work) const;

 private:
  struct Slot {
    std::size_t column = 0;
    double value = 0;
  };

  /// term ← factor · (G + shift) previous, and sum ← sum + term. Gives |term|².
  double add_term(double factor, const Vector& previous, Vector& term, std::span<double> sum) const;

  std::size_t width_ = 1;
  double shift_ = 0;
  std::vector<Slot> slots_;
};

}  // namespace shmc::verify::spectral
