#pragma once

#include <functional>
#include <vector>

#include "shmc/model/matrix.hpp"

// Searches along a line. They work on energies, which show a well from afar even where its density is a spike.

namespace shmc::verify {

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

/// Roughly how far from a point f has changed by 1/2, which is the standard deviation if f is a Gaussian's energy. It
/// has the sign of the `guess`, and stops at the size `limit`.
double width_from(const LineFunction& f, LinePoint from, double guess, double limit);

}  // namespace shmc::verify
