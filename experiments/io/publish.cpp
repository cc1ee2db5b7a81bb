#include "shmc/io/publish.hpp"

#include <fmt/format.h>

#include "experiments/io/findings.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/verify_report.hpp"

namespace shmc::io {

void publish(OutputFolder& folder, const study::BiasStudy& study) {
  folder.write("bias.json", to_json(bias_json(study)));
  folder.write("bias.csv", bias_table(study).csv());
  folder.draw("bias", bias_figure(study));
  folder.publish();
}

std::string verify_summary(const Verification& found) {
  std::string text = tally(found.verdicts) + undecided(found.verdicts);
  for (const std::string& warning : found.warnings) {
    text += wrapped("Right steps do not make a run right: " + warning + ".\n");
  }
  return text;
}

Value verify_json(const Verification& found) {
  Value json = record("verify", found.named, found.budget.seed);
  json.set("samples", found.budget.samples);
  json.set("false_alarm", found.budget.false_alarm);
  json.set("checks", verdicts_json(found.verdicts));
  json.set("warnings", found.warnings);
  json.set("findings", findings_json(found.findings));
  return json;
}

void publish(OutputFolder& folder, const Verification& found) {
  folder.write("verify.json", to_json(verify_json(found)));
  write_report(folder, fmt::format("Checks of {}, seed {}", found.named.name, found.budget.seed), found.verdicts,
               found.warnings);
  folder.publish();
}

}  // namespace shmc::io
