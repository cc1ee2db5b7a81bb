#include <cmath>
#include <iostream>

#include <shmc/verify/checks.hpp>

namespace verify = shmc::verify;

struct OneSwitch : verify::Trajectory {
  using Trajectory::Trajectory;

  void switch_regime(double t) override {
    const shmc::Generator q(model.mixture, model.rates, state.position);
    if (random.uniform() > std::exp(-q.exit_rate(state.regime) * t)) state.regime = 1 - state.regime;
  }
};

int main() {
  const shmc::Model model{.mixture = {shmc::gaussian_component(0.7, {0}, {{1}}),
                                      shmc::gaussian_component(0.3, {1}, {{2}})}};
  const verify::Budget budget{.seed = 1, .false_alarm = 1e-6, .samples = 20000};
  const verify::Verdict verdict = verify::check_switching(verify::own_sampler<OneSwitch>("mine"), model, budget);
  std::cout << describe(verdict) << '\n';
  return verdict.failed() ? 0 : 1;
}
