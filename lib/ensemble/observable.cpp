#include "shmc/ensemble/observable.hpp"

#include <algorithm>

namespace shmc {

Observable observable(std::function<double(const State&)> function) {
  return [function = std::move(function)](const States& states, std::span<double> values) {
    State state;
    for (std::size_t n = 0; n < states.size; ++n) {
      states.read(n, state);
      values[n] = function(state);
    }
  };
}

Observable squared_norm() {
  return [](const States& states, std::span<double> values) {
    std::ranges::fill(values, 0.0);
    for (std::size_t k = 0; k < states.position.rows(); ++k) {
      const std::span<const double> x = states.position.row(k);
      for (std::size_t n = 0; n < values.size(); ++n) values[n] += x[n] * x[n];
    }
  };
}

}  // namespace shmc
