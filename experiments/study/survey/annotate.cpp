#include "experiments/study/survey/annotate.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace shmc::study {

UndefinedInComponent annotate_component(const UndefinedEnergy& error, const NamedModel& named) {
  std::vector<std::size_t> numbers;
  for (std::size_t i = 0; i < named.model.mixture.regimes(); ++i) {
    const auto* potential = dynamic_cast<const FormulaPotential*>(&named.model.mixture.potential(i));
    if (potential != nullptr && potential->formula().source().text == error.formula())
      numbers.push_back(named.number(i));
  }
  // A user's own potential may wrap a formula, and then no component is known to hold it.
  if (numbers.empty()) return UndefinedInComponent(error.what());
  return UndefinedInComponent(fmt::format("component {}: {}", fmt::join(numbers, " or "), error.what()));
}

}  // namespace shmc::study
