#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiments/study/sample/chains.hpp"
#include "experiments/study/sample/diagnostics.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::study {

struct VariableSummary {
  std::string name;
  double mean = 0;
  double deviation = 0;
  std::optional<double> exact_mean{};
  Diagnostics diagnostics{};
};

struct RegimeSummary {
  double share = 0;
  std::optional<double> error{};  ///< by batch means
  std::optional<double> mass{};
};

struct Summary {
  std::vector<VariableSummary> variables;
  std::vector<RegimeSummary> regimes;
  std::vector<ChainReport> chains;
  std::vector<std::string> warnings;
  bool modes_mix = true;  ///< if not, no variable has diagnostics: within one mode they would look healthy
  bool healthy = true;    ///< no sign of trouble in the draws
};

/// Throws `InputError` if the diagnostics of so many draws would not fit in memory.
void require_memory_for_summary(const SampleSettings& settings);

/// Holds one variable's draws at a time on each thread.
Summary summarise(const DrawFiles& files, const SampleSettings& settings, std::vector<ChainReport> chains,
                  const Mixture& mixture, const std::optional<verify::Target>& target);

}  // namespace shmc::study
