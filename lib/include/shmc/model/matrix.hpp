#pragma once

#include <cstddef>
#include <initializer_list>
#include <span>
#include <vector>

namespace shmc {

using Vector = std::vector<double>;

/// Dense row-major storage, without algebra. It keeps Eigen, whose layout depends on compiler flags, out of the
/// interface: map `data()` to compute with it.
class Matrix {
 public:
  Matrix() = default;
  Matrix(std::size_t rows, std::size_t columns) : rows_(rows), columns_(columns), entries_(rows * columns) {}
  Matrix(std::initializer_list<std::initializer_list<double>> rows);

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }
  [[nodiscard]] double* data() { return entries_.data(); }
  [[nodiscard]] const double* data() const { return entries_.data(); }
  [[nodiscard]] std::span<double> row(std::size_t i) { return {data() + i * columns_, columns_}; }
  [[nodiscard]] std::span<const double> row(std::size_t i) const { return {data() + i * columns_, columns_}; }
  double& operator()(std::size_t i, std::size_t j) { return entries_[i * columns_ + j]; }
  double operator()(std::size_t i, std::size_t j) const { return entries_[i * columns_ + j]; }

 private:
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
  Vector entries_;
};

}  // namespace shmc
