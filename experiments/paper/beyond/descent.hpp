#pragma once

#include <functional>
#include <vector>

#include "shmc/model/matrix.hpp"

namespace shmc::paper {

struct ParameterBounds {
  double low;
  double high;
};

/// A local minimum within a box, to about a hundredth of each range: Brent's method along each axis in turn, `sweeps`
/// times over. It is never worse than `start`.
Vector descend(const std::function<double(const Vector&)>& cost, Vector start, const std::vector<ParameterBounds>& box,
               int sweeps);

}  // namespace shmc::paper
