#pragma once

#include <array>
#include <numbers>
#include <string_view>

#include "shmc/model/mixture.hpp"
#include "shmc/model/rates.hpp"

namespace shmc {

struct State {
  Vector position{};
  Vector velocity{};
  std::size_t regime = 0;  ///< from 0
};

/// At the times of a Poisson process, v ← cos(φ) v + sin(φ) Z.
struct Refreshment {
  double rate = 1;                      ///< λ ≥ 0
  double angle = std::numbers::pi / 4;  ///< φ in (0, π/2]
};

/// How S samples exp(tQ). All give the same law.
enum class SwitchMethod { automatic, uniformization, gillespie, closed_form };

/// Every method.
inline constexpr std::array switch_methods{SwitchMethod::automatic, SwitchMethod::uniformization,
                                           SwitchMethod::gillespie, SwitchMethod::closed_form};

/// "auto", "uniformization", "gillespie" or "closed-form".
std::string_view name(SwitchMethod method);

struct Model {
  Mixture mixture;
  Rates rates{};
  SwitchMethod switch_method = SwitchMethod::automatic;
  Refreshment refreshment{};
  State start{};  ///< an empty position is the first component's centre; an empty velocity is rest
};

/// Throws `InputError` for a setting that is out of range or does not fit the mixture.
void validate(const Model& model);

/// `model.start` with its defaults filled in.
State starting_state(const Model& model);

}  // namespace shmc
