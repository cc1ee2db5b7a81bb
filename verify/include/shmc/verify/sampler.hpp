#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "shmc/ensemble/block.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::verify {

/// What most checks judge: anything that makes blocks of independent trajectories at a model's start.
struct Sampler {
  std::string name;
  std::function<std::unique_ptr<Block>(const Model& model, Stream stream, std::size_t size)> make;
};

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

/// The library on one of `available_paths()`.
Sampler library_sampler(const std::string& path = "auto");

/// One trajectory of a sampler of your own. Override the steps that you have written; the others are the library's.
class Trajectory {
 public:
  struct Context;
  explicit Trajectory(Context& context);
  virtual ~Trajectory() = default;

  virtual void flight(double t);
  virtual void kick(double t);
  virtual void switch_regime(double t);
  virtual void langevin(double h);
  virtual void drift_for(double t);       ///< A
  virtual void refresh_for(double t);     ///< R
  virtual void thermalise_for(double t);  ///< O
  /// One step of a scheme, made of those above and, for an adjusted word, the library's Metropolis test.
  virtual void step(const Scheme& scheme, double h);

  /// Checks set this between calls, so a cache must be keyed on it.
  State state;

 protected:
  const Model& model;
  Random& random;

 private:
  Context& context_;
};

using TrajectoryFactory = std::function<std::unique_ptr<Trajectory>(Trajectory::Context&)>;
Sampler own_sampler(std::string name, TrajectoryFactory factory);

template <std::derived_from<Trajectory> T>
Sampler own_sampler(std::string name) {
  return own_sampler(std::move(name), [](Trajectory::Context& context) { return std::make_unique<T>(context); });
}

}  // namespace shmc::verify
