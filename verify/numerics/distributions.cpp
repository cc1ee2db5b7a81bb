#include "verify/numerics/distributions.hpp"

#include <numbers>

#include <boost/math/distributions/students_t.hpp>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace shmc {
inline namespace numerics {
namespace {

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
constexpr InDoubles in_doubles;

}  // namespace

double normal_tail(double z) { return boost::math::erfc(z / std::numbers::sqrt2, in_doubles) / 2; }

double normal_critical(double level) { return std::numbers::sqrt2 * boost::math::erfc_inv(level, in_doubles); }

double normal_quantile(double probability) { return -normal_critical(2 * probability); }

double student_critical(double degrees, double level) {
  return quantile(complement(boost::math::students_t_distribution<double, InDoubles>(degrees), level / 2));
}

double chi_square_tail(double degrees, double statistic) {
  return std::isfinite(statistic) ? boost::math::gamma_q(degrees / 2, statistic / 2, in_doubles) : 0;
}

double binomial_tail(std::uint64_t trials, double probability, std::uint64_t count) {
  if (count == 0) return 1;
  if (count > trials) return 0;
  return boost::math::ibeta(static_cast<double>(count), static_cast<double>(trials - count + 1), probability,
                            in_doubles);
}

double poisson_tail(double mean, std::uint64_t count) {
  if (count == 0) return 1;
  // Far beyond the mean the tail underflows, and Boost overflows on the way to that answer.
  const auto n = static_cast<double>(count);
  if (n > mean && n * std::log(n / mean) - n + mean > 700) return 0;
  return boost::math::gamma_p(n, mean, in_doubles);
}

double log_gamma(double x) { return boost::math::lgamma(x, in_doubles); }

}  // namespace numerics
}  // namespace shmc
