// SEBES on a model file through the library, called and timed as the peers are.

#include <ctime>
#include <iostream>
#include <string>

#include "shmc/ensemble/ensemble.hpp"
#include "shmc/io/model_file.hpp"

int main(int count, char** words) try {
  if (count != 6) throw shmc::InputError("usage: shmc_sebes MODEL H STEPS TRAJECTORIES SEED");
  const shmc::Model model = shmc::io::read_model(words[1]).model;
  const shmc::EnsembleSettings settings{.h = std::stod(words[2]),
                                        .steps = std::stoull(words[3]),
                                        .trajectories = std::stoull(words[4]),
                                        .seed = std::stoull(words[5])};
  const std::clock_t began = std::clock();
  const shmc::Tally tally = shmc::Ensemble(model, shmc::Scheme("SEBES"), settings, {shmc::squared_norm()}).run(1);
  const double seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
  if (tally.diverged > 0) throw shmc::InputError("a trajectory diverged");
  std::cout.precision(17);
  std::cout << tally.moments[0].mean << ' ' << tally.moments[0].standard_error() << ' ' << seconds << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
