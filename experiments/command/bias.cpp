#include "experiments/command/bias.hpp"

#include <memory>

#include "experiments/command/console.hpp"
#include "experiments/command/runner/runner.hpp"
#include "experiments/command/shared_options.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/folder.hpp"
#include "shmc/io/publish.hpp"
#include "shmc/study/bias.hpp"

namespace shmc::app {
namespace {

using namespace io;
using namespace study;

struct BiasOptions {
  ModelOptions model;
  BiasSettings settings;
  std::string observable = "norm2";  ///< it can be read only once the model is
  RunnerOptions runner;
  std::string out;
  bool json = false;
};

Options study_options(BiasOptions& options) {
  BiasSettings& s = options.settings;
  return {
      setting(s, "scheme", "LIST", "Palindromes such as SBARABS or SEBES+MH, or langevin (default SEBES)",
              Option::Use::repeatable),
      setting(s, "h", "LIST", "Step sizes (default: five, from the stability limit)", Option::Use::repeatable),
      setting(s, "method", "NAME",
              "ensemble (default), time-average (default with --tolerance), or spectral: no sampling"),
      setting(s, "frame", "NAME", "original, shared or aligned: the units of h and T (default: original, if it mixes)"),
      {"--observable", "FORMULA",
       "norm2 (default), or a formula in position and regime: x1^2, regime1, 'x1-2*x2>0.5', 'cos(x1)*regime2'",
       [&options](auto& text) { options.observable = text; }},
      setting(s, "tolerance", "BIAS",
              "Recommend the largest h whose absolute bias is within this, and the cheapest run whose whole error is"),
      setting(s, "time", "T", "Each trajectory takes floor(T/h) steps (default: from the mixing time)"),
      setting(s, "burn-in", "T", "The part of that time which a time average leaves out (default: a tenth or more)"),
      setting(s, "trajectories", "N", "For each scheme and h, such as 1e6 (default: a few seconds' worth)"),
      setting(s, "accuracy", "ERROR",
              "The truncation error that the spectral method aims at (default: 5e-6 in the observable's units, less at "
              "small h)"),
      setting(s, "richardson", "", "Also run h/2, and combine the two to cancel the leading term of the bias"),
      seed_option(s.seed),
      path_option(s.path),
      out_option(options.out, "Also write bias.csv, bias.json, bias.png and bias.pdf here"),
      json_option(options.json)};
}

BiasStudy measure(const NamedModel& named, const BiasSettings& settings, const RunnerOptions& options) {
  if (settings.method == BiasMethod::spectral) {
    if (!options.checkpoint.empty()) throw InputError("--checkpoint applies only to the sampling methods");
    if (!options.timing.empty()) throw InputError("--timing applies only to the sampling methods");
    return study_bias(named, settings, console_handler(), {.threads = options.threads});
  }
  EnsembleRunner runner(options);
  return study_bias(named, settings, console_handler(), runner.executor(named.model));
}

Status run(const BiasOptions& options) {
  const NamedModel named = read_model(options.model);
  BiasSettings settings = options.settings;
  settings.observable = parse_quantity(options.observable, named);
  OutputFolder folder = open_folder(options.out);
  const BiasStudy study = measure(named, settings, options.runner);

  deliver(options.json ? to_json(bias_json(study)) : bias_text(study), [&] { publish(folder, study); });
  return study.diverged() ? Status::failed : Status::done;
}

}  // namespace

Command bias_command() {
  const auto options = std::make_shared<BiasOptions>();
  return {"bias",
          "Measure bias against step size, fit the order, and recommend a step size",
          {"shmc bias fit.json --tolerance 0.01 --out results/bias",
           "shmc bias paper.toml --scheme SEBES,langevin --h 0.9,0.57 --time 200 --trajectories 1e6",
           "shmc bias fit.json --frame aligned --observable 'x1^2' --tolerance 0.01",
           "shmc bias paper.toml --method spectral --h 0.8,0.4 --richardson",
           "shmc bias model.toml --method time-average --observable 'x1>0' --json",
           "shmc bias tempered-well.toml --observable 'x1^2 * regime1' --tolerance 0.001"},
          {study_options(*options), runner_options(options->runner), model_options(options->model)},
          [options] { return run(*options); }};
}

}  // namespace shmc::app
