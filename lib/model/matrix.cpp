#include "shmc/model/matrix.hpp"

#include "lib/require.hpp"

namespace shmc {

Matrix::Matrix(std::initializer_list<std::initializer_list<double>> rows)
    : rows_(rows.size()), columns_(rows.size() == 0 ? 0 : rows.begin()->size()) {
  for (const auto& row : rows) {
    detail::require(row.size() == columns_, "the rows of a matrix differ in length: ", columns_, " and ", row.size());
    entries_.insert(entries_.end(), row);
  }
}

}  // namespace shmc
