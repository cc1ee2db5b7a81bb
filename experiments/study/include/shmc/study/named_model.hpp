#pragma once

#include <string>
#include <vector>

#include "shmc/model/model.hpp"

namespace shmc::study {

/// Which of a model's settings its user chose, in a file or by a flag. Tuning changes only the others.
struct Given {
  bool rate_scale = false;
  bool refresh_rate = false;
  bool start = false;
};

/// A model as its user knows it.
struct NamedModel {
  std::string name;
  Model model;
  Given given{};
  /// The number, from 1, that the user knows each regime by. Empty for 1, 2, ...: they differ only when components
  /// were left out.
  std::vector<std::size_t> numbers{};
  std::vector<std::string> notes{};             ///< what the reader changed, such as a component that it left out
  std::vector<std::string> coordinate_names{};  ///< a fit's `feature_names_in_`; empty if it has none

  [[nodiscard]] std::size_t number(std::size_t regime) const { return numbers.empty() ? regime + 1 : numbers[regime]; }
};

}  // namespace shmc::study
