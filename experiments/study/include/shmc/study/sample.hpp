#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/study/handler.hpp"
#include "shmc/study/survey.hpp"

// Chains that tune themselves, and a judgement of their draws: `plan_sample`, then `run_sample`.

namespace shmc::study {

/// Where the chains begin.
enum class Starts {
  model,      ///< all at the model's start
  dispersed,  ///< each at a point of its own, spread over the regimes by their masses
};

/// "model" or "dispersed".
std::string_view name(Starts starts);

/// What a user asks for. Without `h`, whatever is empty here and not `Given` in the model is tuned. With `h` nothing
/// is: the scheme is SEBES, the frame is the original, the starts are the model's, and each of 10,000 steps is a draw.
struct SampleRequest {
  std::optional<Scheme> scheme{};
  std::optional<double> h{};  ///< in the frame's units
  std::optional<FrameKind> frame{};
  std::optional<Starts> starts{};
  std::uint64_t chains = 4;
  std::optional<std::uint64_t> draws{};   ///< of each chain
  std::optional<std::uint64_t> warmup{};  ///< steps before the first draw's
  std::optional<std::uint64_t> thin{};    ///< steps from one draw to the next
  std::uint64_t seed = 1;                 ///< tuning does not depend on it
  unsigned threads = 0;                   ///< 0 for every core; it never changes the digits
  bool log_density = false;               ///< adds the mixture's log density as a last variable
  std::string path = "auto";              ///< see `available_paths`
};

/// A request with every choice made.
struct SamplePlan {
  NamedModel named;  ///< with the rates that the run takes, which are in the frame's units
  Survey survey;
  SampleRequest request;
  Scheme scheme;
  double h = 0;
  Starts starts = Starts::model;
  std::uint64_t draws = 0;
  std::uint64_t warmup = 0;
  std::uint64_t thin = 1;
  std::vector<std::string> warnings{};  ///< what was foreseen
  std::vector<Finding> findings{};      ///< `warnings` as values, in the same order

  [[nodiscard]] bool tuned() const { return !request.h; }
  /// The path that the chains take.
  [[nodiscard]] std::string path() const;
  /// The regime's number, the coordinates, and perhaps the log density.
  [[nodiscard]] std::size_t variables() const;
  /// "regime", "x[1]", ..., "lp__".
  [[nodiscard]] std::string variable_name(std::size_t variable) const;
  /// The options that repeat the choices without tuning.
  [[nodiscard]] std::vector<verify::Remedy> options() const;
  /// The same, as flags of `shmc sample`.
  [[nodiscard]] std::string flags() const;
};

/// Throws `InputError` for a request that could not run, or whose diagnostics would not fit in memory.
SamplePlan plan_sample(NamedModel named, const SampleRequest& request = {}, const Handler& handler = {});

/// Where a run keeps its draws, which are in the user's coordinates.
class Draws {
 public:
  virtual ~Draws() = default;
  /// A chain's next draws. A row of `batch` is a variable. Threads append to different chains at once.
  virtual void append(std::size_t chain, const Matrix& batch) = 0;
  /// One row a chain. Threads read at once.
  [[nodiscard]] virtual Matrix read(std::size_t variable) const = 0;
};

/// For one run of a plan.
class DrawsInMemory final : public Draws {
 public:
  explicit DrawsInMemory(const SamplePlan& plan);
  void append(std::size_t chain, const Matrix& batch) override;
  [[nodiscard]] Matrix read(std::size_t variable) const override { return variables_.at(variable); }

 private:
  std::vector<Matrix> variables_;
  std::vector<std::size_t> lengths_;
};

/// As defined by Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), "Rank-normalization, folding, and
/// localization", and computed by ArviZ and R's posterior. Each is empty for too few or constant draws.
struct Diagnostics {
  std::optional<double> error{};  ///< the Monte Carlo standard error of the mean
  std::optional<double> rhat{};   ///< rank-normalised and split: the larger of the bulk and folded values
  std::optional<double> ess_bulk{};
  std::optional<double> ess_tail{};  ///< the smaller of those of the 5% and 95% quantiles
};

/// One variable's draws, beside its exact values where they are known.
struct VariableSummary {
  std::string name;
  double mean = 0;
  double deviation = 0;
  std::optional<double> exact_mean{};
  std::optional<double> exact_deviation{};
  Diagnostics diagnostics{};
  double trouble = 0;  ///< the largest share of its limit that any test of this variable took; above 1 is unhealthy
  bool heavy_tailed = false;  ///< it has no fourth moment, so `deviation` is erratic
};

/// One regime's share of the draws, beside its exact mass where that is known.
struct RegimeSummary {
  double share = 0;
  std::optional<double> error{};  ///< by batch means
  std::optional<double> mass{};
};

/// What one chain did.
struct ChainReport {
  std::uint64_t switches = 0;   ///< after the warm-up
  std::uint64_t gradients = 0;  ///< in all
  std::optional<std::uint64_t> diverged_by_step{};
  double acceptance = 1;  ///< the share of its steps, after the warm-up, that no Metropolis test rejected
  std::uint64_t unstable_proposals = 0;  ///< after the warm-up; see `Chain::unstable_proposals`
};

/// What came of a run.
struct SampleSummary {
  std::vector<VariableSummary> variables{};
  std::vector<RegimeSummary> regimes{};
  std::vector<ChainReport> chains{};
  std::vector<std::string> warnings{};   ///< the plan's, then the run's. Each names a cause and a remedy
  std::vector<std::string> unchecked{};  ///< what `healthy` could not look at
  /// Why the draws are incomplete, if a chain diverged. There are then no variables or regimes.
  std::optional<std::string> divergence{};
  bool modes_mix = false;  ///< if not, no variable has diagnostics: within one mode they would look healthy
  /// The chains converged, and the draws agree with every exact value within its error and allowance.
  bool healthy = false;
  bool all_compared = false;        ///< every mean, spread and mass could be held to an exact value
  std::vector<Finding> findings{};  ///< `warnings` and then `unchecked`, as values
};

// How far the bias of h may take healthy draws from the exact values, beyond their sampling errors.
inline constexpr double mean_allowance = 0.05;    ///< in standard deviations
inline constexpr double spread_allowance = 0.03;  ///< as a share of the standard deviation
inline constexpr double mass_allowance = 0.01;    ///< and at most a quarter of the mass

/// Runs the chains into `draws`, and judges them. On the scalar path chain c draws from stream (seed, c), and on a
/// vector path each eight share the stream of their first. Apart from `draws`, it holds one variable at a time on each
/// thread.
SampleSummary run_sample(const SamplePlan& plan, Draws& draws, const Handler& handler = {});

}  // namespace shmc::study
