#include "experiments/command/verify.hpp"

#include <algorithm>
#include <memory>

#include <fmt/format.h>

#include "experiments/command/console.hpp"
#include "experiments/command/interrupt.hpp"
#include "experiments/command/shared_options.hpp"
#include "shmc/error.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/publish.hpp"
#include "shmc/io/verify_report.hpp"
#include "shmc/io/words.hpp"
#include "shmc/verify/registry.hpp"

namespace shmc::app {
namespace {

using namespace io;

struct VerifyOptions {
  ModelOptions model;
  verify::Budget budget;
  std::string out;
  bool json = false;
  bool list = false;
  std::vector<std::string> only;
};

std::string repeat_command(const VerifyOptions& options) {
  const verify::Budget& budget = options.budget;
  std::string command = fmt::format("shmc verify '{}' --seed {} --samples {} --false-alarm {}", options.model.path,
                                    budget.seed, budget.samples, budget.false_alarm);
  for (const std::string& name : options.only) command += " --only " + name;
  return command;
}

/// MODEL may be left out, since --list needs none.
Options optional_model(ModelOptions& model) {
  Options options = model_options(model);
  for (Option& option : options) {
    if (option.use == Option::Use::required) option.use = Option::Use::optional;
  }
  return options;
}

Status run(const VerifyOptions& options) {
  const std::vector<verify::Check> all = options.list ? verify::registry() : verify::model_checks();
  const std::vector<verify::Check> checks = options.only.empty() ? all : verify::checks_named(options.only);
  if (options.list) {
    print(options.json ? to_json(checks_json(checks)) : list_of_checks(checks));
    return Status::done;
  }
  if (options.model.path.empty()) throw InputError("MODEL is required");
  const study::NamedModel file = read_model(options.model);
  const verify::Budget& budget = options.budget;
  io::OutputFolder folder = open_folder(options.out);
  Verification found{.named = file, .budget = budget, .findings = study::mixing_findings(file)};
  found.warnings = describe(found.findings, study::FindingRole::warning);
  for (const std::string& warning : found.warnings) warn(warning);
  found.verdicts =
      run_checks(checks, verify::library_candidate(file.model), budget, [&](const verify::Verdict& verdict) {
        throw_if_interrupted();
        if (!options.json) print(describe(verdict) + "\n");
      });

  const std::vector<verify::Verdict>& verdicts = found.verdicts;
  if (std::ranges::any_of(verdicts, &verify::Verdict::failed)) {
    note("a check failed; to repeat it, with any options that changed the model: " + repeat_command(options));
  } else if (!upheld(verdicts)) {
    note("no check passed: each one that was chosen is inconclusive or does not apply to this model");
  }
  deliver(options.json ? to_json(verify_json(found)) : "\n" + verify_summary(found), [&] { publish(folder, found); });
  return upheld(verdicts) ? Status::done : Status::failed;
}

}  // namespace

Command verify_command() {
  const auto options = std::make_shared<VerifyOptions>();
  const Option samples = setting(options->budget, "samples", "N",
                                 "The size of a typical experiment (default 1e5); time grows in proportion");
  const auto choose = [options](const std::string& text) {
    for (const std::string_view word : split_list(text)) options->only.push_back(parse_check(word));
  };
  const Option only{"--only", "NAME", "Run only this check; may be repeated, or a list with commas", choose,
                    Option::Use::repeatable};
  const Option list{"--list", "", "Name the checks, and run none", [options](auto&) { options->list = true; }};
  return {"verify",
          "Check every substep, scheme and lemma on a model against independent oracles",
          {"shmc verify model.toml", "shmc verify fit.json --rates barker --seed 7 --out results/verify",
           "shmc verify --list", "shmc verify model.toml --only switching --only kick"},
          {{only, list, seed_option(options->budget.seed), samples, false_alarm_option(options->budget.false_alarm),
            out_option(options->out, "Also write report.md, verify.json and a figure for each check here"),
            json_option(options->json)},
           optional_model(options->model)},
          [options] { return run(*options); }};
}

}  // namespace shmc::app
