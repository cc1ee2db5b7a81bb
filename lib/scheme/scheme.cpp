#include "shmc/scheme/scheme.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "lib/substep/limits.hpp"

namespace shmc {
namespace {

using detail::require;

void require_step(double h) {
  require(h > 0 && std::isfinite(h), "the step size must be positive and finite, not ", h);
}

}  // namespace

Scheme::Scheme(std::string_view word) : name_(word) {
  constexpr std::size_t longest = 1000;
  require(word.size() <= longest, "a scheme has at most ", longest, " letters, not ", word.size());
  for (char& letter : name_) letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  if (name_ == "LANGEVIN") {
    name_ = "langevin";
    return;
  }
  require(name_.find_first_not_of("EBS") == std::string::npos, "the scheme '", word,
          "' is neither 'langevin' nor a word of the letters E, B and S, such as SEBES");
  require(std::equal(name_.begin(), name_.end(), name_.rbegin()), "the scheme '", word,
          "' is not a palindrome, which second order needs");
  require(name_.find('E') != std::string::npos && name_.find('B') != std::string::npos, "the scheme '", word,
          "' needs both E and B");
  for (const char letter : name_) {
    stages_.push_back({static_cast<Substep>(letter), 1 / static_cast<double>(std::ranges::count(name_, letter))});
  }
}

std::uint64_t step_count(double time, double h) {
  require_step(h);
  require(time >= 0 && std::isfinite(time), "the time must be finite and at least 0, not ", time);
  // The time, the step and their quotient are each rounded once.
  const double steps = std::floor(time / h * (1 + 4 * std::numeric_limits<double>::epsilon()));
  require(steps <= 1e14, "time ", time, " at step size ", h, " is more than 1e14 steps");
  return static_cast<std::uint64_t>(steps);
}

void validate(const Model& model, const Scheme& scheme, double h) {
  validate(model);
  require_step(h);
  require(scheme.switches() || model.mixture.regimes() == 1, "the scheme ", scheme.name(),
          " has no S, so it would never leave the first of this model's ", model.mixture.regimes(),
          " regimes: use a word such as SEBES");
  if (scheme.is_langevin()) {
    detail::require_langevin_probability(1 / largest_langevin_step(model), h);
  } else {
    detail::require_refreshments(model.refreshment.rate, h);
  }
}

}  // namespace shmc
