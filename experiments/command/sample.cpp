#include "experiments/command/sample.hpp"

#include <fmt/format.h>

#include <array>
#include <memory>

#include "experiments/command/console.hpp"
#include "experiments/command/shared_options.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/sample_report.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

constexpr std::uint64_t most_chains = 10'000;
constexpr std::uint64_t most_steps = 1'000'000'000'000;

struct SampleOptions {
  ModelOptions model;
  study::SampleRequest request;
  std::string out;
  bool json = false;
  bool plots = true;
  bool strict = false;
};

study::Starts parse_starts(std::string_view word) {
  return io::parse_name("kind of starts", word, std::array{study::Starts::model, study::Starts::dispersed});
}

Options sample_options(SampleOptions& options) {
  auto* r = &options.request;
  return {
      out_option(options.out, "Where to write the draws, the summary and the plots", Option::Use::required),
      {"--h", "H", "The step size, in the frame's units. Without it, whatever is not set is tuned",
       [r](auto& text) { r->h = io::parse_positive(text); }},
      {"--frame", "NAME", "original, shared or aligned (default: tuned; with --h, original)",
       [r](auto& word) { r->frame = parse_frame(word); }},
      {"--strict", "", "Exit with status 1 unless the draws are healthy", [&options](auto&) { options.strict = true; }},
      {"--scheme", "WORD", "A palindrome such as SBARABS or SEBES+MH, or langevin (default: tuned; with --h, SEBES)",
       [r](auto& word) { r->scheme = Scheme(word); }},
      {"--chains", "C", "Independent chains (default 4)",
       [r](auto& text) { r->chains = io::parse_count(text, 1, most_chains); }},
      {"--draws", "N", "Draws kept from each chain (default 1e4, unless tuning finds cause for another number)",
       [r](auto& text) { r->draws = io::parse_count(text, 1, most_steps); }},
      {"--warmup", "STEPS", "Steps discarded first (default: from the model's time scales)",
       [r](auto& text) { r->warmup = io::parse_count(text, 0, most_steps); }},
      {"--thin", "STEPS", "Steps from one draw to the next (default: tuned; with --h, 1)",
       [r](auto& text) { r->thin = io::parse_count(text, 1, most_steps); }},
      {"--starts", "KIND", "model or dispersed (default: dispersed; with --h or a start in the file, model)",
       [r](auto& word) { r->starts = parse_starts(word); }},
      {"--log-density", "", "Add the mixture's log density at each draw, as the column lp__",
       [r](auto&) { r->log_density = true; }},
      {"--no-plots", "", "Leave out the trace and density plots", [&options](auto&) { options.plots = false; }},
      seed_option(r->seed),
      threads_option(r->threads),
      path_option(r->path),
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
