#pragma once

#include <functional>
#include <vector>

#include "shmc/model/matrix.hpp"

// Searches along a line. They work on energies, which show a well from afar even where its density is a spike.

namespace shmc {
inline namespace numerics {

using LineFunction = std::function<double(double)>;

struct LinePoint {
  double x;
  double value;
};

/// Ascending, out to 4e11 widths on either side of the middle. They lie closest together there.
Vector scan_points(double middle, double width, std::size_t count);

/// The local minima that the ascending `points` bracket, refined, and the lowest of the points itself if it is an end.
std::vector<LinePoint> local_minima(const LineFunction& f, const Vector& points);

/// Where f changes sign, even twice between two of the ascending `points`.
Vector sign_changes(const LineFunction& f, const Vector& points);

/// The distances that `extent` tries.
struct ExtentSearch {
  double guess;
  double min_distance;
  double max_distance;
  double factor = 2;   ///< between one trial and the next, until the answer is bracketed
  int bisections = 0;  ///< each takes the square root of the bracket's ratio
};

/// The largest distance at which `is_inside` holds, such as "U has risen by less than 1", to within the bracket. It is
/// 0 if none down to `min_distance` is inside, and at least `max_distance` if all up to there are.
double extent(const std::function<bool(double)>& is_inside, const ExtentSearch& search);

/// Roughly how far from a point f has changed by 1/2, which is the standard deviation if f is a Gaussian's energy. It
/// has the sign of the `guess`, and stops at the size `limit`.
///
/// It takes a single evaluation if the guess is good, which suits the inner loops of quadrature. Its digits must not
/// change: they reach the weights of a model with `probability`, and so the fingerprints in stored checkpoints.
double width_from(const LineFunction& f, LinePoint from, double guess, double limit);

}  // namespace numerics
}  // namespace shmc
