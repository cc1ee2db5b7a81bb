#include <iostream>
#include <shmc/shmc.hpp>
#include <cmath>
int main() {


const auto quartic = shmc::make_potential(
    1, [](auto x) { return x[0] * x[0] * x[0] * x[0]; }, [](auto x, auto out) { out[0] = 4 * x[0] * x[0] * x[0]; });
shmc::Model model{.mixture = {{.log_weight = 0, .potential = quartic}, shmc::gaussian_component(1, {2}, {{1}})}};
model.rates.custom = [](auto /*x*/, auto log_density, std::size_t from, std::size_t to) {
  return 1 / (1 + std::exp(log_density[from] - log_density[to]));
};
shmc::Chain chain(model, {});
chain.advance(shmc::Scheme("SEBES"), 0.1, 1000);
}
