#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "experiments/study/analysis/quantity.hpp"
#include "experiments/study/analysis/scales.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/verify/order.hpp"

// A study of bias against step size has three stages: `plan_study` lays out the rows, a method fills in their
// estimates, and `interpret` (advice.hpp) draws the conclusions.

namespace shmc::study {

enum class Method { ensemble, time_average, spectral };

std::string_view name(Method method);
Method parse_method(std::string_view word);

/// What was asked for. A method fills in the defaults that it uses.
struct BiasSettings {
  std::vector<Scheme> schemes{};  ///< empty for SEBES
  Vector step_sizes{};            ///< empty to choose them from the stability limit
  Method method = Method::ensemble;
  std::string observable = "norm2";
  std::optional<double> time{};
  std::optional<double> burn_in{};
  std::optional<std::uint64_t> trajectories{};
  std::optional<double> tolerance{};
  std::uint64_t seed = 1;
  std::string path = "auto";
};

struct Row {
  double h = 0;
  std::optional<double> estimate{};  ///< empty if any trajectory diverged
  double error = 0;
  std::optional<std::uint64_t> steps{};
  std::uint64_t diverged = 0;
};

struct Recommendation {
  double h = 0;
  double bias_bound = 0;  ///< the fitted |bias| there, plus two standard errors
  double gradients_per_time = 0;
  bool extrapolated = false;   ///< below every step size that was run
  bool largest_tried = false;  ///< a larger h may do as well
  bool noise_limited = false;  ///< most of the bound is sampling error
};

/// One scheme's rows, in the order asked for.
struct Curve {
  Scheme scheme;
  std::string name;
  int theoretical_order = 2;
  double stability_limit = 0;
  std::uint64_t trajectories = 0;  ///< of each row; if 0, `simulate` takes the number from the settings
  std::vector<Row> rows{};
  std::optional<verify::OrderFit> order{};
  std::optional<Recommendation> recommendation{};
  double steps_per_h = 1;  ///< more if a row combines several runs
};

struct Study {
  ModelFile file;
  BiasSettings settings;
  Quantity quantity;
  Scales scales;
  Vector masses{};  ///< of the regimes; empty if unknown
  std::optional<double> target{};
  std::vector<Curve> curves{};
  std::vector<std::string> warnings{};
  bool remembers_start = false;

  /// Prints the warning at once, and keeps it for the record.
  void add_warning(std::optional<std::string> warning);
  [[nodiscard]] std::optional<double> bias(const Row& row) const;
  [[nodiscard]] bool diverged() const;
};

/// Throws `InputError` for any row that could not run.
Study plan_study(ModelFile file, BiasSettings settings);

}  // namespace shmc::study
