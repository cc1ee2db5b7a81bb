#include <iostream>
#include <shmc/shmc.hpp>

int main() {
  const shmc::Model model{.mixture = {shmc::gaussian_component(0.7, {1, 1}, {{2, 0.1}, {0.1, 0.5}}),
                                      shmc::gaussian_component(0.5, {-2, -1}, {{1, -0.1}, {-0.1, 1}})}};
  const shmc::Ensemble ensemble(model, shmc::Scheme("SEBES"), {.h = 0.5, .steps = 400, .trajectories = 10'000},
                                {shmc::squared_norm()});
  const shmc::Moments norm2 = ensemble.run().moments[0];
  std::cout << norm2.mean << " ± " << norm2.standard_error() << '\n';
}
