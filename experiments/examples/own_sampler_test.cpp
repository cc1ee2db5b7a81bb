// Your own E step and your own rates, judged by shmc's checks. Link shmc::verify and GTest::gtest_main.
#include <cmath>
#include <cstdlib>

#include <gtest/gtest.h>
#include <shmc/verify/promise.hpp>

namespace verify = shmc::verify;

// Free flight, one refreshment at a time. The other substeps stay the library's.
struct MyFlight : verify::Trajectory {
  using Trajectory::Trajectory;

  void flight(double t) override {
    const auto [rate, angle] = model.refreshment;
    while (true) {
      const double wait = std::min(random.exponential() / rate, t);
      for (std::size_t k = 0; k < state.position.size(); ++k) state.position[k] += wait * state.velocity[k];
      if ((t -= wait) <= 0) return;
      for (double& v : state.velocity) v = std::cos(angle) * v + std::sin(angle) * random.normal();
    }
  }
};

// q_ij = ρ_j / √(ρ_i² + ρ_j²).
double my_rate(std::span<const double> /*x*/, std::span<const double> log_densities, std::size_t i, std::size_t j) {
  return 1 / std::hypot(1, std::exp(log_densities[i] - log_densities[j]));
}

shmc::Model my_model() {
  return {.mixture = {shmc::gaussian_component(0.5, {0, 0}, {{2, 0.6}, {0.6, 1}}),
                      shmc::gaussian_component(0.3, {1, -1}, {{0.7, -0.2}, {-0.2, 0.5}}),
                      shmc::gaussian_component(0.2, {-1, 1}, {{1, 0.3}, {0.3, 1.5}})},
          .rates = {.custom = my_rate},
          .refreshment = {.rate = 1.5, .angle = 1}};
}

verify::Budget my_budget() {
  const char* seed = std::getenv("SHMC_SEED");
  return {.seed = seed != nullptr ? std::stoull(seed) : 1, .false_alarm = 5e-8, .samples = 20000};
}

// Without the model, the call would bring its own.
TEST(MySampler, HasTheLawOfItsWord) {
  const verify::Sampler mine = verify::own_sampler<MyFlight>("my flight");
  EXPECT_PRED1(verify::kept, verify_sampler(mine, verify::Promise::word("SEBES"), my_model(), my_budget()));
}

// A word has its law under any rates. This shows that they keep the target.
TEST(MySampler, HasOrderTwo) {
  const verify::Sampler mine = verify::own_sampler<MyFlight>("my flight");
  EXPECT_PRED1(verify::kept, verify_sampler(mine, verify::Promise::order(2), my_model(), my_budget()));
}
