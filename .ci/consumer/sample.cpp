#include <cmath>
#include <cstdio>
#include <shmc/shmc.hpp>

// E x² = 1 + 1 for N(1, 1). The bias, of order h², is far below the standard error of 0.04.
int main() {
  const shmc::Model model{{shmc::gaussian_component(1, {1.0}, {{1.0}})}};
  const shmc::Ensemble ensemble(model, shmc::Scheme("SEBES"), {.h = 0.05, .steps = 1000, .trajectories = 4000},
                                {shmc::squared_norm()});
  const shmc::Moments squares = ensemble.run().moments[0];
  std::printf("E|x|² = %.3f ± %.3f\n", squares.mean, squares.standard_error());
  return std::abs(squares.mean - 2) < 6.5 * squares.standard_error() ? 0 : 1;  // a false alarm in about 1e-9
}
