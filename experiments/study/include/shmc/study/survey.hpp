#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/model/frame.hpp"
#include "shmc/scheme/scheme.hpp"
#include "shmc/study/finding.hpp"
#include "shmc/study/named_model.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::study {

/// The coordinates that a run takes place in. Results are always given in the user's.
enum class FrameKind {
  original,  ///< the user's own
  shared,    ///< one centre and scale for all regimes: for columns in mixed units
  aligned,   ///< each component's own centre and scale: for components that do not overlap
};

/// "original", "shared" or "aligned".
std::string_view name(FrameKind kind);

/// The extreme lengths of a mixture's components. Velocities are of order one, so they are its time scales too.
/// Components so light that no run would visit them are left out, unless the start lies in one.
struct Scales {
  double narrowest = 0;      ///< 1/√(largest curvature), as far out as a long run goes: it limits stability
  double typical = 0;        ///< 1/√(largest mean curvature): it sets the bias. For Gaussians the same as `narrowest`
  double widest = 0;         ///< the largest standard deviation of a component, in any direction
  double contrast = 0;       ///< the largest difference in two components' summed mean curvature: it biases the masses
  double barrier_delay = 1;  ///< the factor by which wells within a component slow its mixing
};

/// How regimes exchange, predicted from the overlap of the components. Times are in the units of h.
struct Exchange {
  /// Regimes, from 0, that exchange readily among themselves, the heaviest group first. One group if all do.
  std::vector<std::vector<std::size_t>> groups{};
  /// The time in which the slowest imbalance among the regimes falls by a factor e. It may be infinite. The prediction
  /// takes x to be in balance within each regime, so the chain can only be slower.
  double time = 0;
};

/// What a survey knows of a mixture in any frame. Only the library looks inside it.
struct MixtureSummary;
/// Its name in release 0.3.0.
using Atlas = MixtureSummary;

/// What can be known of a run before it starts.
struct Survey {
  FrameKind kind = FrameKind::original;
  Frame frame{};
  Model model;                             ///< in the frame: what the algorithm runs on
  std::optional<verify::Target> target{};  ///< exact, in the user's coordinates
  Scales scales{};                         ///< in the frame
  Exchange exchange{};
  std::shared_ptr<const MixtureSummary> atlas{};

  /// The time in which the widest direction of a component forgets its start, by a factor e.
  [[nodiscard]] double relaxation_time(const Scheme& scheme) const;
  /// The same for the whole chain: within the components and among them. It may be infinite.
  [[nodiscard]] double mixing_time(const Scheme& scheme) const;
  /// The least h at which the scheme's deterministic part makes the stiffest direction grow.
  [[nodiscard]] double stability_limit(const Scheme& scheme) const;
};

/// The same model always gives the same survey: it does not depend on a run's seed.
Survey survey(const Model& model, FrameKind kind = FrameKind::original);

/// Which groups of regimes exchange slowly, how slowly, and the remedy. Empty if all exchange readily.
std::optional<std::string> exchange_forecast(const NamedModel& named, const Survey& survey);

/// All that would make a run in the user's own frame slow to mix, each with its remedy: the exchange, the refreshment
/// and barriers within a component.
std::vector<std::string> mixing_forecast(const NamedModel& named);
/// The same, as values.
std::vector<Finding> mixing_findings(const NamedModel& named);

/// "--scheme WORD", quoted for a shell if the word needs it.
std::string scheme_flag(const Scheme& scheme);

}  // namespace shmc::study
