#pragma once

#include <string>
#include <string_view>

#include "shmc/ensemble/observable.hpp"
#include "shmc/verify/solver.hpp"

namespace shmc::study {

/// An observable that a user can name, as data, so that each method can evaluate it in its own way.
struct Quantity : verify::spectral::Statistic {
  std::string name = "norm2";  ///< as `parse_quantity` reads it
};

/// "norm2", "x1", "x1^2", "regime1", or a linear inequality such as "x1>0" or "x1-0.5*x2<3".
Quantity parse_quantity(std::string_view text, const Mixture& mixture);
Quantity regime_indicator(std::size_t regime);

Observable to_observable(const Quantity& quantity);

}  // namespace shmc::study
