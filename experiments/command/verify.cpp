#include "experiments/command/verify.hpp"

#include <algorithm>
#include <memory>

#include <fmt/core.h>

#include "experiments/command/console.hpp"
#include "experiments/command/interrupt.hpp"
#include "experiments/command/shared_options.hpp"
#include "experiments/io/verify/report.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/words.hpp"
#include "shmc/verify/model.hpp"

namespace shmc::app {
namespace {

struct VerifyOptions {
  ModelOptions model;
  verify::Budget budget;
  std::string out;
  bool json = false;
};

Status run(const VerifyOptions& options) {
  const ModelFile file = read_model(options.model);
  const verify::Budget& budget = options.budget;
  io::OutputFolder folder = open_folder(options.out);
  const auto verdicts = verify::verify_model(file.model, budget, [&](const verify::Verdict& verdict) {
    throw_if_interrupted();
    if (!options.json) print(describe(verdict) + "\n");
  });

  Value result = record("verify", file, budget.seed);
  result.set("samples", budget.samples);
  result.set("false_alarm", budget.false_alarm);
  result.set("checks", verdicts_json(verdicts));
  const std::string json = to_json(result);
  const bool failed = std::ranges::any_of(verdicts, &verify::Verdict::failed);
  if (failed) {
    note(
        fmt::format("a check failed; to repeat it, with any options that changed the model: shmc verify '{}' --seed {} "
                    "--samples {} --false-alarm {}",
                    options.model.path, budget.seed, budget.samples, budget.false_alarm));
  }
  deliver(options.json ? json : "\n" + tally(verdicts), [&] {
    folder.write("verify.json", json);
    write_report(folder, fmt::format("Checks of {}, seed {}", file.name, budget.seed), verdicts);
    folder.publish();
  });
  return failed ? Status::failed : Status::done;
}

}  // namespace

Command verify_command() {
  const auto options = std::make_shared<VerifyOptions>();
  const Option samples{"--samples", "N", "The size of a typical experiment (default 1e5); time grows in proportion",
                       [options](auto& text) { options->budget.samples = parse_count(text, 1000, 10'000'000); }};
  return {"verify",
          "Check every substep, scheme and lemma on a model against independent oracles",
          {"shmc verify model.toml", "shmc verify fit.json --rates barker --seed 7 --out results/verify"},
          {{seed_option(options->budget.seed), samples, false_alarm_option(options->budget.false_alarm),
            out_option(options->out, "Also write report.md, verify.json and a figure for each check here"),
            json_option(options->json)},
           model_options(options->model)},
          [options] { return run(*options); }};
}

}  // namespace shmc::app
