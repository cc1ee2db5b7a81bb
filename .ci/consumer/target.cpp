#include <cmath>
#include <shmc/verify/target.hpp>

// E x² = 1 + 1 for N(1, 1).
int main() {
  const auto target = shmc::verify::exact_target({shmc::gaussian_component(1, {1.0}, {{1.0}})});
  return target && std::abs(target->squared_norm() - 2) < 1e-14 ? 0 : 1;
}
