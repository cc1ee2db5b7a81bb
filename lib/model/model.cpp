#include "shmc/model/model.hpp"

#include <algorithm>
#include <cmath>

#include "lib/model/preconditions.hpp"

namespace shmc {

using detail::require;

namespace {

constexpr std::string_view spelling(SwitchMethod method) {
  switch (method) {
    case SwitchMethod::automatic: return "auto";
    case SwitchMethod::uniformization: return "uniformization";
    case SwitchMethod::gillespie: return "gillespie";
    case SwitchMethod::closed_form: return "closed-form";
  }
  return {};
}
static_assert(spelling(static_cast<SwitchMethod>(switch_methods.size())).empty(), "`switch_methods` lacks a method");

}  // namespace

std::string_view name(SwitchMethod method) {
  require(!spelling(method).empty(), "unknown switching method");
  return spelling(method);
}

void detail::require_fits(const State& state, const Mixture& mixture) {
  const std::size_t d = mixture.dimension();
  require(state.position.size() == d, "the position has ", state.position.size(), " entries but the dimension is ", d);
  require(state.velocity.size() == d, "the velocity has ", state.velocity.size(), " entries but the dimension is ", d);
  require(state.regime < mixture.regimes(), "the regime must lie between 1 and ", mixture.regimes(), ", not ",
          state.regime + 1);
}

void validate(const Model& model) {
  const auto [rate, angle] = model.refreshment;
  require(rate >= 0 && std::isfinite(rate), "the refreshment rate must be finite and at least 0, not ", rate);
  require(angle > 0 && angle <= std::numbers::pi / 2,
          "the refreshment angle must lie in (0, π/2] = (0, 1.5707963267948966] radians, not ", angle);

  const Rates& rates = model.rates;
  detail::require_scale(rates.scale);
  const bool pairwise = !rates.custom && !traits(rates.family).by_destination;
  require(model.switch_method != SwitchMethod::closed_form || !pairwise || model.mixture.regimes() <= 2,
          "the closed form needs q_ij = c p_j, which ", name(rates.family),
          " rates on more than two regimes are not: use auto, gillespie or uniformization");

  const State start = starting_state(model);
  detail::require_fits(start, model.mixture);
  const auto finite = [](double entry) { return std::isfinite(entry); };
  require(std::ranges::all_of(start.position, finite), "the starting position is not finite");
  require(std::ranges::all_of(start.velocity, finite), "the starting velocity is not finite");
}

State starting_state(const Model& model) {
  State start = model.start;
  if (start.position.empty()) start.position = model.mixture.potential(0).centre();
  if (start.velocity.empty()) start.velocity.resize(model.mixture.dimension());
  return start;
}

}  // namespace shmc
