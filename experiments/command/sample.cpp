#include "experiments/command/sample.hpp"

#include <fmt/format.h>

#include <memory>

#include "experiments/command/console.hpp"
#include "experiments/command/shared_options.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/sample_report.hpp"

namespace shmc::app {
namespace {

struct SampleOptions {
  ModelOptions model;
  study::SampleRequest request;
  std::string out;
  bool json = false;
  bool plots = true;
  bool strict = false;
};

Options sample_options(SampleOptions& options) {
  study::SampleRequest& r = options.request;
  return {
      out_option(options.out, "Where to write the draws, the summary and the plots", Option::Use::required),
      setting(r, "h", "H", "The step size, in the frame's units. Without it, whatever is not set is tuned"),
      setting(r, "frame", "NAME", "original, shared or aligned (default: tuned; with --h, original)"),
      {"--strict", "", "Exit with status 1 unless the draws are healthy", [&options](auto&) { options.strict = true; }},
      setting(r, "scheme", "WORD",
              "A palindrome such as SBARABS or SEBES+MH, or langevin (default: tuned; with --h, SEBES)"),
      setting(r, "chains", "C", "Independent chains (default 4)"),
      setting(r, "draws", "N",
              "Draws kept from each chain (default 1e4, unless tuning finds cause for another number)"),
      setting(r, "warmup", "STEPS", "Steps discarded first (default: from the model's time scales)"),
      setting(r, "thin", "STEPS", "Steps from one draw to the next (default: tuned; with --h, 1)"),
      setting(r, "starts", "KIND", "model or dispersed (default: dispersed; with --h or a start in the file, model)"),
      setting(r, "log-density", "", "Add the mixture's log density at each draw, as the column lp__"),
      {"--no-plots", "", "Leave out the trace and density plots", [&options](auto&) { options.plots = false; }},
      seed_option(r.seed),
      threads_option(r.threads),
      path_option(r.path),
      json_option(options.json)};
}

Status run(const SampleOptions& options) {
  const study::Handler handler = console_handler();
  const study::SamplePlan plan = study::plan_sample(read_model(options.model), options.request, handler);
  io::OutputFolder folder = open_folder(options.out);
  io::DrawFiles files(folder, plan);
  const study::SampleSummary summary = study::run_sample(plan, files, handler);
  const std::string json = to_json(io::sample_json(plan, summary));
  if (summary.divergence) {
    report_error("no draws were written: " + *summary.divergence);
    if (options.json) print(json);
    return Status::failed;
  }
  deliver(options.json ? json : io::sample_text(plan, summary),
          [&] { files.publish(summary, options.plots, handler); });
  return options.strict && !summary.healthy ? Status::failed : Status::done;
}

}  // namespace

Command sample_command() {
  const auto options = std::make_shared<SampleOptions>();
  return {"sample",
          "Draw from a mixture, with diagnostics, in files that ArviZ and R read",
          {"shmc sample fit.json --out results/draws", "shmc sample tempered-well.toml --strict --out results/draws",
           "shmc sample model.toml --h 0.3 --chains 8 --draws 1e5 --thin 10 --scheme BESEB --out results/draws"},
          {sample_options(*options), model_options(options->model)},
          [options] { return run(*options); }};
}

}  // namespace shmc::app
