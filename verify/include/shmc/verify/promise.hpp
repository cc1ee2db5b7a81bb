#pragma once

#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/verify/registry.hpp"

// One call judges a sampler by what it promises. docs/own-sampler.md is the guide.

namespace shmc::verify {

/// What a sampler claims of itself.
class Promise {
 public:
  /// Its substeps and its step have exactly that word's law. Throws `InputError` for what is no `Scheme`.
  static Promise word(std::string_view word);
  /// Its stationary bias is O(hᵖ). Any higher power is allowed, and so is no bias. Throws `InputError` unless p is
  /// from 1 to 8.
  static Promise order(int p);
  /// It keeps the target at every stable h.
  static Promise exact();

  /// The word, if one is promised.
  [[nodiscard]] const std::optional<Scheme>& promised_word() const { return word_; }
  /// The order, if one is promised.
  [[nodiscard]] std::optional<int> promised_order() const { return order_; }
  /// The C++ that makes this promise, such as `Promise::order(2)`.
  [[nodiscard]] std::string spelling() const;

 private:
  Promise() = default;

  std::optional<Scheme> word_;
  std::optional<int> order_;
};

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

/// The checks that `verify_sampler` runs on a model: some of `registry()`, and those that only a promise calls for.
std::vector<Check> checks_for(const Promise& promise);

/// A model of the family that `verify_sampler` brings, as a failure names it. Throws `InputError` for an unknown
/// terrain, and for sizes that are not from 1 to 100.
Model hostile_model(std::string_view terrain, std::size_t dimension, std::size_t regimes);

}  // namespace shmc::verify
