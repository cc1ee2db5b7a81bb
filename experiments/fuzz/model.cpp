#include <cmath>
#include <cstdlib>

#include "shmc/io/model_file.hpp"

/// Any bytes are either refused with an `InputError`, or give a valid model with finite weights.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  std::optional<shmc::Model> model;
  try {
    model = shmc::io::parse_model("model", {bytes, size}).model;
  } catch (const shmc::InputError&) {
    return 0;
  }
  shmc::validate(*model);
  for (const shmc::Component& component : model->mixture.components()) {
    if (!std::isfinite(component.log_weight)) std::abort();
  }
  return 0;
}
