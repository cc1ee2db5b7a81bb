#include "verify/spectral/krylov.hpp"

#include <gtest/gtest.h>

namespace shmc::verify::spectral {
namespace {

/// u ↦ u - damping · (u shifted round a ring), whose eigenvalues lie on a circle about 1. From one spike, GMRES shrinks
/// the residual by about `damping` an iteration.
LinearMap ring(double damping, int& calls) {
  return [damping, &calls](const VectorXd& u) {
    ++calls;
    VectorXd image = u;
    for (Index k = 0; k < u.size(); ++k) image((k + 1) % u.size()) -= damping * u(k);
    return image;
  };
}

TEST(Gmres, ReportsItsTrueResidualAcrossRestarts) {
  const VectorXd spike = VectorXd::Unit(700, 0);
  for (const double damping : {0.5, 0.95, 0.999}) {
    int calls = 0;
    const auto [solution, residual] = gmres(ring(damping, calls), spike, 1e-8);
    EXPECT_EQ(calls > 200, damping > 0.9) << "a cycle has 200 iterations";
    EXPECT_EQ(residual < 1e-8, damping < 0.99) << "three cycles are allowed";
    EXPECT_NEAR((spike - ring(damping, calls)(solution)).norm(), residual, 1e-13);
  }
}

TEST(Gmres, StopsOnAnInvariantSpaceAndOnNaN) {
  int calls = 0;
  const auto [solution, residual] = gmres(ring(0.75, calls), VectorXd::Ones(10), 0);
  EXPECT_EQ(calls, 1);
  EXPECT_EQ(residual, 0);
  EXPECT_NEAR(solution(3), 4, 1e-14);
  EXPECT_TRUE(std::isnan(gmres(ring(NAN, calls), VectorXd::Ones(10), 1e-8).second));
}

}  // namespace
}  // namespace shmc::verify::spectral
