#include "experiments/command/sample.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <memory>

#include "experiments/command/console.hpp"
#include "experiments/command/shared_options.hpp"
#include "experiments/io/sample/plots.hpp"
#include "experiments/io/sample/report.hpp"
#include "experiments/study/analysis/scales.hpp"
#include "shmc/io/words.hpp"

namespace shmc::app {
namespace {

constexpr std::uint64_t most_chains = 10'000;
constexpr std::uint64_t most_steps = 1'000'000'000'000;

struct SampleOptions {
  ModelOptions model;
  SampleSettings settings;
  std::optional<std::uint64_t> warmup;
  std::string out;
  bool json = false;
  bool plots = true;
};

Options sample_options(SampleOptions& options) {
  auto* s = &options.settings;
  return {{"--h", "H", "The step size; shmc bias --tolerance recommends one",
           [s](auto& text) { s->h = parse_positive(text); }, Option::Use::required},
          out_option(options.out, "Where to write the draws, the summary and the plots", Option::Use::required),
          {"--scheme", "WORD", "A palindrome over E, B and S, or langevin (default SEBES)",
           [s](auto& word) { s->scheme = Scheme(word); }},
          {"--chains", "C", "Independent chains (default 4)",
           [s](auto& text) { s->chains = parse_count(text, 1, most_chains); }},
          {"--draws", "N", "Draws kept from each chain (default 1e4)",
           [s](auto& text) { s->draws = parse_count(text, 1, most_steps); }},
          {"--warmup", "STEPS", "Steps discarded first (default: 1000 or more, from the model's time scales)",
           [&options](auto& text) { options.warmup = parse_count(text, 0, most_steps); }},
          {"--thin", "STEPS", "Steps from one draw to the next (default 1)",
           [s](auto& text) { s->thin = parse_count(text, 1, most_steps); }},
          {"--log-density", "", "Add the mixture's log density at each draw, as the column lp__",
           [s](auto&) { s->log_density = true; }},
          {"--no-plots", "", "Leave out the trace and density plots", [&options](auto&) { options.plots = false; }},
          seed_option(s->seed),
          threads_option(s->threads),
          json_option(options.json)};
}

std::uint64_t default_warmup(const Model& model, const Scales& scales, double h) {
  const double steps = 30 * relaxation_time(model.refreshment, scales) / h;
  return static_cast<std::uint64_t>(round_to_digits(std::clamp(steps, 1e3, 1e5), 1));
}

std::vector<std::string> warnings_before_run(const Model& model, const SampleSettings& settings, const Scales& scales) {
  std::vector<std::string> warnings;
  if (const auto warning = stability_warning(settings.scheme, settings.h, scales)) warnings.push_back(*warning);
  if (const auto warning = refreshment_warning(model, scales); warning && !settings.scheme.is_langevin()) {
    warnings.push_back(*warning);
  }
  return warnings;
}

std::optional<std::string> divergence(const std::vector<ChainReport>& chains) {
  const auto diverged = [](const ChainReport& chain) { return chain.diverged_by_step.has_value(); };
  const auto first = std::ranges::find_if(chains, diverged);
  if (first == chains.end()) return std::nullopt;
  return fmt::format("{} of {} chains diverged (chain {} by step {}), so no draws were written; take a smaller h",
                     std::ranges::count_if(chains, diverged), chains.size(), first - chains.begin() + 1,
                     *first->diverged_by_step);
}

Status run(const SampleOptions& options) {
  const ModelFile file = read_model(options.model);
  const Mixture& mixture = file.model.mixture;
  SampleSettings settings = options.settings;
  validate(file.model, settings.scheme, settings.h);
  require_memory_for_summary(settings);
  const Scales scales = find_scales(mixture);
  settings.warmup = options.warmup.value_or(default_warmup(file.model, scales, settings.h));
  io::OutputFolder folder = open_folder(options.out);
  const DrawFiles files(folder, {settings.chains, settings.draws, mixture.dimension(), settings.log_density});
  std::vector<std::string> warnings = warnings_before_run(file.model, settings, scales);
  for (const std::string& warning : warnings) warn(warning);

  const std::vector<ChainReport> chains = run_chains(file.model, settings, files);
  if (const auto failure = divergence(chains)) {
    report_error(*failure);
    warnings.push_back(*failure);
    if (options.json) print(to_json(sample_json(file, settings, {{}, {}, chains, warnings, false, false})));
    return Status::failed;
  }

  const std::optional<verify::Target> target = verify::exact_target(mixture);
  Summary summary = summarise(files, settings, chains, mixture, target);
  for (const std::string& warning : summary.warnings) warn(warning);
  summary.warnings.insert(summary.warnings.begin(), warnings.begin(), warnings.end());
  const std::string json = to_json(sample_json(file, settings, summary));
  deliver(options.json ? json : sample_text(file, settings, summary), [&] {
    files.write_table();
    folder.write("summary.json", json);
    folder.write("summary.csv", variable_table(summary).csv());
    folder.write("regimes.csv", regime_table(summary).csv());
    if (options.plots) {
      folder.draw("trace", trace_figure(files, mixture.dimension()));
      folder.draw("density", density_figure(files, mixture, target));
    } else {
      folder.remove_figure("trace");
      folder.remove_figure("density");
    }
    files.remove_earlier_chains();
    folder.publish();
  });
  return Status::done;
}

}  // namespace

Command sample_command() {
  const auto options = std::make_shared<SampleOptions>();
  return {"sample",
          "Draw from a mixture, with diagnostics, in files that ArviZ and R read",
          {"shmc sample fit.json --h 0.1 --thin 10 --out results/draws",
           "shmc sample model.toml --h 0.3 --chains 8 --draws 1e5 --thin 10 --scheme BESEB --out results/draws"},
          {sample_options(*options), model_options(options->model)},
          [options] { return run(*options); }};
}

}  // namespace shmc::app
