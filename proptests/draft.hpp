#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <ranges>
#include <vector>

#include "shmc/proptests/generators.hpp"

namespace shmc::proptests::detail {

/// The regime and coordinates that a choice belongs to. It goes when one of them does.
struct Owner {
  std::optional<std::size_t> regime{};
  std::optional<std::size_t> row{};
  std::optional<std::size_t> column{};
};

/// The record of the choices that a value is built from. The first building draws them, and later ones replay them.
/// Shrinking edits the record, so what it leaves alone stays as it was, and every shrunk value is one that could have
/// been drawn. For a given size, a builder must make the same choices in the same order, whatever they yield.
class Draft {
 public:
  Draft(const rc::Random& random, Count regimes, Count dimension);

  [[nodiscard]] std::size_t regimes() const { return regimes_; }
  [[nodiscard]] std::size_t dimension() const { return dimension_; }

  /// A rank below `count`. 0 is the simplest.
  std::size_t rank(std::size_t count, const Owner& owner = {});
  /// `options` has the simplest first.
  template <std::ranges::random_access_range Options>
  auto choose(const Options& options, const Owner& owner = {}) {
    return options[rank(std::size(options), owner)];
  }
  void rewind() { next_ = 0; }

  /// Without one regime, without one coordinate, then with one choice simpler.
  [[nodiscard]] rc::Seq<Draft> simpler() const;

 private:
  struct Choice {
    std::size_t rank;
    Owner owner;
  };

  std::size_t draw(Count count);
  void drop_regime(std::size_t regime);
  void drop_coordinate(std::size_t coordinate);

  rc::Random random_;
  std::size_t min_regimes_;
  std::size_t min_dimension_;
  std::size_t regimes_;
  std::size_t dimension_;
  std::vector<Choice> choices_;
  std::size_t next_ = 0;
};

/// Drafts that hold every choice that `build` makes.
rc::Gen<Draft> drafts(Count regimes, Count dimension, const std::function<void(Draft&)>& build);

template <std::invocable<Draft&> Build>
auto generator(Count regimes, Count dimension, Build build) {
  return rc::gen::map(drafts(regimes, dimension, build), [build](Draft draft) { return build(draft); });
}

}  // namespace shmc::proptests::detail
