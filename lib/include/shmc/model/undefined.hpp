#pragma once

#include <string>
#include <utility>

#include "shmc/model/formula.hpp"

// The kinds of `UndefinedValue` that tell a caller which component an energy belongs to.

namespace shmc {

/// Thrown by a `FormulaPotential`, which does not know its component. The formula's text identifies that in any frame.
class UndefinedEnergy : public UndefinedValue {
 public:
  UndefinedEnergy(const std::string& message, std::string formula)
      : UndefinedValue(message), formula_(std::move(formula)) {}

  [[nodiscard]] const std::string& formula() const { return formula_; }

 private:
  std::string formula_;
};

/// Its message already names the component.
class UndefinedInComponent : public UndefinedValue {
 public:
  using UndefinedValue::UndefinedValue;
};

}  // namespace shmc
