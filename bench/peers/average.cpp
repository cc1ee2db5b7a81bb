// One block of time averages of |x|² through the library, called and timed as the peers are.

#include <ctime>
#include <iostream>
#include <string>

#include "shmc/ensemble/ensemble.hpp"
#include "shmc/io/model_file.hpp"

int main(int count, char** words) try {
  if (count != 9) throw shmc::InputError("usage: shmc_average MODEL WORD H REFRESH_RATE RATE_SCALE WARMUP STEPS SEED");
  shmc::Model model = shmc::io::read_model(words[1]).model;
  model.refreshment.rate = std::stod(words[4]);
  model.rates.scale = std::stod(words[5]);
  const shmc::EnsembleSettings settings{.h = std::stod(words[3]),
                                        .steps = std::stoull(words[6]),
                                        .averaged_steps = std::stoull(words[7]),
                                        .trajectories = shmc::Block::capacity,
                                        .seed = std::stoull(words[8])};
  const std::clock_t began = std::clock();
  const shmc::Tally tally = shmc::Ensemble(model, shmc::Scheme(words[2]), settings, {shmc::squared_norm()}).run(1);
  const double seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;
  if (tally.diverged > 0) throw shmc::InputError("a trajectory diverged");
  std::cout.precision(17);
  std::cout << tally.moments[0].mean << ' ' << tally.moments[0].standard_error() << ' ' << seconds << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
