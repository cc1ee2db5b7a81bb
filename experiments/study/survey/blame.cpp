#include "experiments/study/survey/blame.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace shmc::study {

UndefinedValue with_component(const UndefinedValue& error, const NamedModel& named) {
  const std::string_view message = error.what();
  std::vector<std::size_t> typed;
  std::vector<std::size_t> quoted;
  for (std::size_t i = 0; i < named.model.mixture.regimes(); ++i) {
    const auto* potential = dynamic_cast<const FormulaPotential*>(&named.model.mixture.potential(i));
    if (potential == nullptr) continue;
    typed.push_back(named.number(i));
    if (message.find("'" + potential->formula().source().text + "'") != std::string::npos)
      quoted.push_back(typed.back());
  }
  if (typed.empty() || !message.starts_with("an energy")) return error;
  return UndefinedValue(fmt::format("component {}: {}", fmt::join(quoted.empty() ? typed : quoted, " or "), message));
}

}  // namespace shmc::study
