#pragma once

#include <functional>

#include "shmc/model/matrix.hpp"

namespace shmc::verify {

/// Writes y' for an autonomous system.
using VectorField = std::function<void(const Vector& y, Vector& slope)>;

/// Advances y by a time t with Boost.Odeint's adaptive Cash-Karp method. `tolerance` bounds each step's error, both
/// absolute and relative. Throws `std::overflow_error` rather than end at a value that is not finite.
void solve_ode(const VectorField& field, Vector& y, double t, double tolerance = 1e-13);

struct Derivative {
  double value;
  double error;  ///< a generous estimate
};

/// f'(0) by extrapolated central differences. `noise` bounds the rounding error of f.
Derivative differentiate(const std::function<double(double)>& f, double step, double noise);

}  // namespace shmc::verify
