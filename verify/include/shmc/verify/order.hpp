#pragma once

#include <optional>
#include <span>

namespace shmc::verify {

struct BiasPoint {
  double h = 0;
  double bias = 0;   ///< signed
  double error = 0;  ///< one standard error; may be 0
};

/// bias ≈ coefficient · h^order.
struct OrderFit {
  double order = 0;
  double low = 0;
  double high = 0;
  double coefficient = 0;
  double misfit = 0;  ///< the relative scatter about the power law that the errors do not explain
};

/// Weighted least squares on the signed biases, at any spacing of h, with a profile-likelihood interval that misses
/// with probability `level`. No logarithm is taken, so a point within its noise is neither dropped nor overweighted.
/// If the errors cannot explain the residuals, as when higher powers of h show, the interval widens to allow for it.
/// Empty if the data do not bound the order: fewer than two step sizes, or bias below the noise.
std::optional<OrderFit> fit_order(std::span<const BiasPoint> points, double level = 0.05);

/// The same where the exact value is not known, so that each `bias` holds an estimate: the bias plus a constant, which
/// is fitted too. It needs three step sizes, and looks only at positive orders.
std::optional<OrderFit> fit_order_with_unknown_limit(std::span<const BiasPoint> points, double level = 0.05);

}  // namespace shmc::verify
