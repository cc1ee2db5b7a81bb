#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/verify/budget.hpp"
#include "shmc/verify/sampler.hpp"
#include "shmc/verify/verdict.hpp"

// One entry for each check, and one way to run any choice of them. docs/checks.md shows the entries as a table.

namespace shmc::verify {

/// What the registry's checks are run on.
struct Candidate {
  Model model;
  /// At least one, under different names. The costliest checks take only the first, which should be the fastest.
  /// `gradient-count` takes the last, which must accept any potential.
  std::vector<Sampler> samplers;
  /// Those that the samplers claim to run.
  std::vector<Scheme> schemes;
  /// What the first sampler promises, if anything.
  std::optional<Promise> promise{};
};

/// The library with the standard words, on each path that the processor and the model allow.
Candidate library_candidate(const Model& model);

/// What a check calls of a sampler's blocks, beside setting and reading their states.
enum class Need {
  flight,       ///< `flight`
  kick,         ///< `kick`
  switching,    ///< `switch_regime`
  langevin,     ///< `langevin`
  drift,        ///< `drift_for`
  refreshment,  ///< `refresh_for`
  thermostat,   ///< `thermalise_for`
  own_words,    ///< `advance`, with the candidate's schemes
  any_word,     ///< `advance`, with schemes of the check's choice
};

/// "E", "B", "S", "Langevin", "A", "R", "O", "its words" or "any word".
std::string_view name(Need need);

/// The samples that one case of a check takes.
struct Cost {
  double size = 0;                   ///< as a multiple of `Budget::samples`; 0 if it judges nothing by sampling
  std::uint64_t least = UINT64_MAX;  ///< a costly model gets fewer samples, but is not cut below this many
};

/// One experiment of a check, such as that for one word.
struct Case {
  std::string variant;  ///< tells a check's cases, and their streams, apart
  std::function<std::vector<Verdict>(const Budget&)> run;
  double size = 1;  ///< multiplies `Cost::size`
};

/// An entry of the registry. One that you make yourself can be run beside them.
struct Check {
  std::string_view name;
  std::string_view claim;      ///< the part of the paper that it bears on; a verdict may name a narrower one
  std::string_view statement;  ///< what a pass means
  std::string_view oracle;     ///< where the right answer comes from
  /// Empty if it judges the model and the library's own functions, so that it says nothing of the samplers.
  std::vector<Need> needs;
  Cost cost;
  /// Cheap: the work is in `Case::run`. The cases may refer to the candidate, which must outlive them.
  std::function<std::vector<Case>(const Candidate&)> cases;
  /// The names of its verdicts, if they are several that come from one computation. Otherwise they bear `name`.
  std::vector<std::string_view> parts{};
  /// If so, it costs nothing and is not applicable unless `Candidate::promise` calls for it.
  bool needs_promise = false;
};

/// Every check.
const std::vector<Check>& registry();

/// The entries that need no promise, in the order in which `verify_model` runs them.
std::vector<Check> model_checks();

/// The entries with these names or parts, once each and in the registry's order. Throws `InputError` for an unknown
/// name, and for no name.
std::vector<Check> checks_named(const std::vector<std::string>& names);

/// The entries that judge a sampler, and need no promise and no more of it than is `offered`.
std::vector<Check> checks_needing_only(const std::vector<Need>& offered);

/// The cases that sample get equal shares of the budget's false-alarm rate. A case's streams depend only on the
/// budget's seed and label, the check's name and the variant, so the choice of checks changes limits but no draw.
/// `on_verdict` is called on this thread as each is reached. Throws `InputError` if there is no case to run.
std::vector<Verdict> run_checks(std::span<const Check> checks, const Candidate& candidate, const Budget& budget = {},
                                const std::function<void(const Verdict&)>& on_verdict = {});

/// Whether none failed and at least one passed. Checks that decided nothing are no pass.
bool upheld(std::span<const Verdict> verdicts);

}  // namespace shmc::verify
