// SEBES on the paper's model through the library, called and timed as the peers are.

#include <ctime>
#include <iostream>
#include <string>

#include "bench/models.hpp"

int main(int count, char** words) try {
  if (count != 5) throw shmc::InputError("usage: shmc_sebes H STEPS TRAJECTORIES SEED");
  const shmc::EnsembleSettings settings{.h = std::stod(words[1]),
                                        .steps = std::stoull(words[2]),
                                        .trajectories = std::stoull(words[3]),
                                        .seed = std::stoull(words[4])};
  const std::clock_t began = std::clock();
  const shmc::Ensemble ensemble(shmc::bench::paper_model(), shmc::Scheme("SEBES"), settings, {shmc::squared_norm()});
  const shmc::Moments norm2 = ensemble.run(1).moments[0];
  const double seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
  std::cout.precision(17);
  std::cout << norm2.mean << ' ' << norm2.standard_error() << ' ' << seconds << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
