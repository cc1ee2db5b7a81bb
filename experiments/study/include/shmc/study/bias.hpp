#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/ensemble/ensemble.hpp"
#include "shmc/study/handler.hpp"
#include "shmc/study/named_model.hpp"
#include "shmc/study/survey.hpp"
#include "shmc/verify/order.hpp"
#include "shmc/verify/solver.hpp"

namespace shmc::study {

/// How the mean of an observable is found at each step size.
enum class BiasMethod {
  ensemble,      ///< over independent trajectories, at one time
  time_average,  ///< over every step after a burn-in
  spectral,      ///< by the solver, without sampling: the stationary mean, or that at a given time
};

/// "ensemble", "time-average" or "spectral".
std::string_view name(BiasMethod method);

/// An observable in the user's coordinates. The default is |x|². `io::parse_quantity` reads one from text.
struct Quantity {
  verify::spectral::Statistic statistic{};
  std::string name{};  ///< for reports
};

/// A study of bias against step size. Whatever is left empty is chosen from the model.
struct BiasSettings {
  std::vector<Scheme> schemes{};       ///< SEBES by default
  Vector step_sizes{};                 ///< by default five for each scheme, from its stability limit
  std::optional<BiasMethod> method{};  ///< the ensemble by default, or with a tolerance the time average
  Quantity observable{};
  /// Step sizes and times are in its units. By default it is the original frame, unless none of those is given and
  /// only another frame mixes within a practical run.
  std::optional<FrameKind> frame{};
  std::optional<double> time{};                 ///< a trajectory takes floor(time / h) steps
  std::optional<double> burn_in{};              ///< the part of that time which a time average leaves out
  std::optional<std::uint64_t> trajectories{};  ///< of each row
  std::map<std::string, std::uint64_t> scheme_trajectories{};  ///< exceptions to that, by the scheme's name
  std::optional<double> tolerance{};  ///< asks for the largest h whose |bias| is within this, and the cheapest run
  std::optional<double> accuracy{};   ///< the truncation error that the spectral method aims at
  bool richardson = false;            ///< also runs each h/2, and adds a curve that combines the two
  bool advise = true;                 ///< false gives rows and orders alone: no test of the start, and no advice
  std::uint64_t seed = 1;
  std::string path = "auto";  ///< see `available_paths`
};

/// One scheme at one step size. A sampled row's streams follow from the seed, the scheme and h alone, so rows are
/// independent.
struct BiasRow {
  double h = 0;
  std::optional<double> estimate{};  ///< empty if any trajectory diverged
  double error = 0;                  ///< one standard error, or the solver's truncation error
  std::optional<std::uint64_t> steps{};
  std::uint64_t diverged = 0;
  std::optional<double> acceptance{};  ///< of an adjusted word's steps, counted on a short run of its own
};

/// The largest h below which the bias is within the tolerance. It holds only in the study's frame.
struct Recommendation {
  double h = 0;
  double bias_bound = 0;  ///< the fitted |bias| there, plus two standard errors
  double gradients_per_time = 0;
  bool extrapolated = false;   ///< below every step size that was run
  bool largest_tried = false;  ///< a larger h may do as well
  bool noise_limited = false;  ///< most of the bound is the rows' error
};

/// One scheme's rows, in the order asked for.
struct BiasCurve {
  Scheme scheme;
  std::string name;
  int theoretical_order = 2;
  double stability_limit = 0;
  std::uint64_t trajectories = 0;  ///< of each row
  std::vector<BiasRow> rows{};
  std::optional<verify::OrderFit> order{};  ///< empty if the rows do not bound it
  std::optional<Recommendation> recommendation{};
  double steps_per_h = 1;  ///< more if a row combines several runs
};

/// The run of one trajectory whose time average reaches the tolerance, in root-mean-square error, with the fewest
/// gradients. It holds only in the study's frame.
struct CheapestRun {
  Scheme scheme;
  double h = 0;
  std::uint64_t warmup = 0;  ///< steps that the average leaves out
  std::uint64_t steps = 0;   ///< those that it takes in
  double gradients = 0;      ///< in all
  double bias_bound = 0;
  bool solved = false;                  ///< predicted by the solver, and not from samples
  std::vector<std::string> compared{};  ///< the words that were tried
};

/// What a study found.
struct BiasStudy {
  NamedModel named;
  BiasSettings settings;           ///< with the method, frame and run lengths that were used
  bool frame_chosen = false;       ///< the study left the original frame of its own accord
  std::optional<double> target{};  ///< the exact mean, if it is known
  std::vector<BiasCurve> curves{};
  bool remembers_start = false;  ///< the chain may not have forgotten its start, so nothing is recommended
  std::vector<std::string> warnings{};
  std::optional<CheapestRun>
      cheapest{};                   ///< given a tolerance: among the schemes asked for, or by default the best known
  std::vector<Finding> findings{};  ///< `warnings` as values, in the same order

  /// The estimate minus the target.
  [[nodiscard]] std::optional<double> bias(const BiasRow& row) const;
  /// Whether some row's bias stands clear of its error.
  [[nodiscard]] bool resolves_bias(const BiasCurve& curve) const;
  /// Whether any row lacks an estimate.
  [[nodiscard]] bool diverged() const;
};

/// One ensemble of a study.
struct Job {
  std::string label;    ///< for people, such as "SEBES, h = 0.9"
  std::string subject;  ///< the scheme, observables and frame: all but the model that `settings()` leaves out
  Ensemble ensemble;
};

/// Where a study's work is done. The default is every core of this machine.
struct Executor {
  /// A job that an interrupted run had begun.
  struct Begun {
    std::string subject;
    EnsembleSettings settings;
  };

  unsigned threads = 0;  ///< in all; 0 for every core. They never change the digits
  /// If set, runs each batch of jobs in place of the study's own threads, and gives one tally a job.
  std::function<std::vector<Tally>(const std::vector<Job>&)> run{};
  /// The first batch of a run on this model that `run` will resume. Its choices stand in for the defaults.
  std::vector<Begun> begun{};
};

/// Measures each scheme's bias at each step size, fits its order and, given a tolerance, recommends a step size.
/// Throws `InputError` for settings that cannot run, before any long work.
BiasStudy study_bias(const NamedModel& named, const BiasSettings& settings = {}, const Handler& handler = {},
                     const Executor& executor = {});

/// One Richardson step: each row h that has a row h/2 combines with it so that the leading term of the bias cancels.
/// The errors of `sampled` rows are independent; others add.
BiasCurve extrapolate(const BiasCurve& curve, bool sampled);

/// Counted on a short chain, since whether a cached gradient survives a step can depend on the switching.
double gradients_per_step(const Model& model, const Scheme& scheme, double h, std::uint64_t seed,
                          std::uint64_t steps = 200);

}  // namespace shmc::study
