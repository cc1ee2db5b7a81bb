#pragma once

#include <functional>
#include <vector>

#include "shmc/model/model.hpp"
#include "shmc/verify/budget.hpp"
#include "shmc/verify/verdict.hpp"

namespace shmc::verify {

/// The `model_checks` of shmc/verify/registry.hpp, applied to the library with this model, on each path that the
/// processor and the model allow. They share the budget's false-alarm rate, and take fewer samples of a costly model.
/// `on_verdict` is called on this thread as each is reached.
std::vector<Verdict> verify_model(const Model& model, const Budget& budget = {},
                                  const std::function<void(const Verdict&)>& on_verdict = {});

}  // namespace shmc::verify
