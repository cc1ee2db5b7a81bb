// Chains with a small spectral gap, on which a small residual does not mean a small error.

#include <array>
#include <cmath>

#include <gtest/gtest.h>

#include "shmc/verify/theorems.hpp"
#include "verify/tests/support/wells.hpp"

namespace shmc::verify::spectral {
namespace {

// On N(0, 1) a step of EBE is an affine map of (E x², E xv, E v²). The biases are from its fixed point, in 60 digits.
TEST(SmallGap, TheErrorHoldsWhenRefreshmentIsTooStrongOrTooWeak) {
  struct Row {
    Refreshment refreshment;
    double h, tolerance, bias;
  };
  for (const Row& row : {Row{{300, 1.5}, 0.03, 5e-8, -2.785206363e-05}, Row{{30, 0.785}, 0.03, 1e-4, -1.369221768e-04},
                         Row{{1, 0.02}, 0.1, 1e-4, -1.666583258e-03}}) {
    const Model model{.mixture = {gaussian_component(1, {0}, {{1}})}, .refreshment = row.refreshment};
    const auto [value, error] = stationary_biases({model, Scheme("EBE"), row.h}, {{}}, {row.tolerance}).estimates[0];
    EXPECT_NEAR(value, row.bias, solver_safety * error + 1e-12);  // the table's last digit
    EXPECT_LE(error, row.tolerance);
  }
}

// E x² is from the kernel on a finer and wider lattice, by the elimination of Grassmann, Taksar and Heyman. That has
// no subtraction, so the gap does not affect it. Two lattices agree to 1e-13.
TEST(SmallGap, LangevinFindsTheMassOfEveryWell) {
  for (const auto& [variance, amplitude, frequency, h, square] :
       {std::array{4.0, -6.5, 2.0, 0.03, 4.0261285802}, std::array{25.0, -5.0, 1.0, 0.1, 25.1560830000}}) {
    const Model model{.mixture = {test::rippled_line(variance, amplitude, frequency)}};
    const auto [value, error] = stationary_means({model, Scheme("langevin"), h}, {{}}, {1e-4}).estimates[0];
    EXPECT_NEAR(value, square, solver_safety * error);
    EXPECT_LE(error, 1e-4);
  }
}

std::string refusal(const Component& component, const char* scheme, double h) {
  try {
    return "E x² = " +
           std::to_string(stationary_means({{{component}}, Scheme(scheme), h}, {{}}, {1e-3}).estimates[0].value);
  } catch (const Unsolvable& cause) {
    return cause.what();
  }
}

TEST(SmallGap, WellsThatBarelyMixAreRefused) {
  for (const std::string& cause :
       {refusal(test::rippled_line(100, -12, 1), "langevin", 0.02), refusal(test::two_wells(24), "langevin", 0.2),
        refusal(test::two_wells(24), "EBE", 0.5), refusal(test::two_wells(14), "EBE", 0.5)}) {
    EXPECT_NE(cause.find("the wells of a potential exchange too little mass"), std::string::npos) << cause;
  }
  const std::string cause = refusal(test::rippled_line(100, -25, 1), "SEBES", 0.1);
  EXPECT_NE(cause.find("cannot answer"), std::string::npos) << cause;
}

}  // namespace
}  // namespace shmc::verify::spectral
