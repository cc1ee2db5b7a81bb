#include "verify/spectral/sparse_generator.hpp"

#include <algorithm>
#include <cmath>

#include "verify/numerics/dense.hpp"

namespace shmc::verify::spectral {

SparseGenerator::SparseGenerator(std::size_t size, std::size_t width, std::span<const SparseEntry> shifted,
                                 double shift, bool transposed)
    : width_(width), shift_(shift), slots_(size * width) {
  std::vector<std::size_t> filled(size);
  for (const SparseEntry& entry : shifted) {
    const auto row = static_cast<std::size_t>(transposed ? entry.column : entry.row);
    const auto column = static_cast<std::size_t>(transposed ? entry.row : entry.column);
    slots_[row * width + filled[row]++] = {column, entry.value};
  }
}

double SparseGenerator::add_term(double factor, const Vector& previous, Vector& term, std::span<double> sum) const {
  double square = 0;
  const Slot* slot = slots_.data();
  for (std::size_t row = 0; row < sum.size(); ++row, slot += width_) {
    double product = slot->value * previous[slot->column];
    for (std::size_t k = 1; k < width_; k += 2) {
      product += slot[k].value * previous[slot[k].column] + slot[k + 1].value * previous[slot[k + 1].column];
    }
    product *= factor;
    term[row] = product;
    sum[row] += product;
    square += product * product;
  }
  return square;
}

void SparseGenerator::generate(std::span<double> u) const {
  const Vector before(u.begin(), u.end());
  Vector term(u.size());
  for (double& entry : u) entry *= -shift_;
  add_term(1, before, term, u);
}

void SparseGenerator::advance(double t, std::span<double> u, Work& work) const {
  const double pieces = std::max(1.0, std::ceil(shift_ * t / 100));  // keeps exp(shift · t) in range
  t /= pieces;
  const double unshift = std::exp(-shift_ * t);
  Vector term;
  Vector next(u.size());
  for (std::size_t piece = 0; static_cast<double>(piece) < pieces; ++piece) {
    term.assign(u.begin(), u.end());
    double square = dot(u, u);
    const double negligible = 1e-28 * square * std::exp(2 * shift_ * t);
    // The terms grow up to the order shift · t.
    for (int order = 1; order <= shift_ * t || square > negligible; ++order) {
      work.spend(1.5 * static_cast<double>(slots_.size()));
      square = add_term(t / order, term, next, u);
      term.swap(next);
    }
    for (double& entry : u) entry *= unshift;
  }
}

}  // namespace shmc::verify::spectral
