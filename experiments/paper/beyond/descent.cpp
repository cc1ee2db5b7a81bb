#include "experiments/paper/beyond/descent.hpp"

#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <cstdint>

namespace shmc::paper {

Vector descend(const std::function<double(const Vector&)>& cost, Vector start, const std::vector<ParameterBounds>& box,
               int sweeps) {
  constexpr int bits = 8;
  double least = box.empty() ? 0 : cost(start);
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (std::size_t axis = 0; axis < box.size(); ++axis) {
      Vector trial = start;
      const auto along = [&](double part) {
        trial[axis] = std::lerp(box[axis].low, box[axis].high, part);
        return cost(trial);
      };
      std::uintmax_t max_evaluations = 9;
      const auto [part, reached] = boost::math::tools::brent_find_minima(along, 0.0, 1.0, bits, max_evaluations);
      if (!(reached < least)) continue;
      least = reached;
      start[axis] = std::lerp(box[axis].low, box[axis].high, part);
    }
  }
  return start;
}

}  // namespace shmc::paper
