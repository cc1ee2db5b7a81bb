#pragma once

#include <memory>

#include "experiments/io/model/limits.hpp"
#include "shmc/io/value.hpp"
#include "shmc/model/formula.hpp"

namespace shmc::io {

/// Reads the components of one file that have an `energy`. They share its parameters, and the limits on size. A fault
/// throws `LineError`.
class EnergyReader {
 public:
  explicit EnergyReader(const Value& toml);

  std::shared_ptr<const Potential> read(const Value& component, std::size_t dimension);
  /// Of the first component with a parameter of its own that its energy never uses: a misspelt one overrides nothing.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  Formula::Parameters parameters_of(const Value& component, std::size_t dimension);

  Formula::Parameters shared_;
  std::vector<std::string> notes_;
  std::size_t terms_left_ = max_formula_terms;
  std::size_t numbers_held_ = 0;
};

}  // namespace shmc::io
