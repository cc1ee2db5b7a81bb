#pragma once

#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/verify/registry.hpp"

// One call judges a sampler by what it promises. docs/own-sampler.md is the guide.

namespace shmc::verify {

/// Judges a sampler on models of the call's own, from the smallest up, and stops at the first failure. That one is then
/// sought on fewer regimes and dimensions, and its `Verdict::advice` says how to repeat it. The verdicts share the
/// budget's false-alarm rate. The sampler is called on this thread alone.
///
/// Under `order` and `exact` only `step` is called (for a `Block`, `advance`), with the scheme SEBES, which it may
/// ignore. Each trajectory is new, is given a draw of the target and a velocity from N(0, I), and is judged by its
/// position and regime. A model for which `Sampler::make` throws `InputError` is not applicable.
std::vector<Verdict> verify_sampler(const Sampler& sampler, const Promise& promise, const Budget& budget = {});

/// The same on your model, whose gradients are checked too. Throws `InputError` if it is invalid, or if the word has no
/// S and the model several regimes.
std::vector<Verdict> verify_sampler(const Sampler& sampler, const Promise& promise, const Model& model,
                                    const Budget& budget = {});

/// Whether the verdicts show a promise kept: some passed, and none failed or was inconclusive. In GoogleTest,
/// `EXPECT_PRED1(kept, verify_sampler(...))` prints them all if not.
bool kept(const std::vector<Verdict>& verdicts);

/// Writes `describe` of each verdict. GoogleTest finds this function by its name.
void PrintTo(const std::vector<Verdict>& verdicts, std::ostream* out);

/// The entries of `registry()` that `verify_sampler` runs on a model. They judge any candidate by this promise, and
/// follow a doubtful result by a larger experiment.
std::vector<Check> checks_for(const Promise& promise);

/// A model of the family that `verify_sampler` brings, as a failure names it. Throws `InputError` for an unknown
/// terrain, and for sizes that are not from 1 to 100.
Model hostile_model(std::string_view terrain, std::size_t dimension, std::size_t regimes);

}  // namespace shmc::verify
