// What `shmc sample` finds out and chooses, as JSON: each component's centre and scale, and the rates.

#include <iostream>
#include <string>

#include "shmc/io/model_file.hpp"
#include "shmc/study/sample.hpp"

namespace {

using shmc::io::Value;
using shmc::study::FrameKind;

Value placements_of(const shmc::Frame& frame) {
  Value::List placements;
  for (const auto& [centre, factor] : frame.placements()) {
    Value::List rows;
    for (std::size_t k = 0; k < factor.rows(); ++k) {
      rows.emplace_back(shmc::Vector(factor.row(k).begin(), factor.row(k).end()));
    }
    placements.push_back(Value::table({{"centre", centre}, {"factor", rows}}));
  }
  return placements;
}

}  // namespace

int main(int count, char** words) try {
  const std::string frame = count == 3 ? words[2] : "";
  if (frame != "aligned" && frame != "original") throw shmc::InputError("usage: shmc_tune MODEL aligned|original");
  const FrameKind kind = frame == "aligned" ? FrameKind::aligned : FrameKind::original;
  const shmc::study::SamplePlan plan = shmc::study::plan_sample(
      shmc::io::read_model(words[1]), {.scheme = shmc::Scheme("SBAOABS+MH"), .frame = kind, .threads = 1});
  const shmc::Model& model = plan.named.model;
  const shmc::Frame aligned =
      kind == FrameKind::aligned ? plan.survey.frame : shmc::study::survey(model, FrameKind::aligned).frame;
  std::cout << to_json(Value::table({{"placements", placements_of(aligned)},
                                     {"refresh_rate", model.refreshment.rate},
                                     {"rate_scale", model.rates.scale}}));
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
