#include "verify/oracle/ode.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54_classic.hpp>

namespace shmc::verify {

void solve_ode(const VectorField& field, Vector& y, double t, double tolerance) {
  namespace odeint = boost::numeric::odeint;
  using Stepper = odeint::controlled_runge_kutta<odeint::runge_kutta_cash_karp54_classic<Vector>>;
  // Odeint compares times to an absolute 2e-16, so the problem is put on the unit interval.
  const auto scaled = [&](const Vector& at, Vector& slope, double /*time*/) {
    field(at, slope);
    for (double& entry : slope) entry *= t;
  };
  Stepper stepper{Stepper::error_checker_type(tolerance, tolerance, 1, 0)};
  // Odeint accepts a step whose error estimate is NaN, as when too bold a first step overflows.
  const Vector start = y;
  for (const double first_step : {1.0, 1e-2, 1e-6}) {
    odeint::integrate_adaptive(std::ref(stepper), scaled, y = start, 0.0, 1.0, first_step);
    if (std::ranges::all_of(y, [](double entry) { return std::isfinite(entry); })) return;
  }
  throw std::overflow_error("the solution of a reference ODE is not finite");
}

Derivative differentiate(const std::function<double(double)>& f, double step, double noise) {
  const auto central = [&](double delta) { return (f(delta) - f(-delta)) / (2 * delta); };
  const double wide = central(step);
  const double middle = central(step / 2);
  const double narrow = central(step / 4);
  const double coarse = (4 * middle - wide) / 3;
  const double fine = (4 * narrow - middle) / 3;
  return {fine, std::abs(fine - coarse) + 6 * noise / step};
}

}  // namespace shmc::verify
