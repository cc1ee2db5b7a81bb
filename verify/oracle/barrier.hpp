#pragma once

#include "shmc/model/mixture.hpp"

namespace shmc::verify {

/// U for a search, which goes far beyond any mass, where a formula may fail by underflow. It is infinite where U has no
/// value.
double searched_energy(const Potential& potential, std::span<const double> x);

/// How far U can rise above U(x) on the straight way from the centre to x. An outward search for every point below some
/// energy must climb this much higher before it stops.
///
/// For a ripple it is the bound 2|a|d, or 0 if U is convex. For a user's own potential, in at most three dimensions, it
/// is the most seen on a fan of rays, at points less than 40 above the centre. Each ray runs 64 times as far as it
/// takes to rise by 40, so a well beyond the rays or between them is missed.
double barrier(const Potential& potential);
/// Of any component.
double highest_barrier(const Mixture& mixture);

}  // namespace shmc::verify
