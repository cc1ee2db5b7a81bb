#include "shmc/ensemble/block.hpp"

#include <algorithm>

#include "lib/ensemble/paths.hpp"
#include "lib/model/formula/potentials.hpp"
#include "lib/require.hpp"

namespace shmc {
namespace {

const std::vector<detail::Path>& paths() {
  static const std::vector<detail::Path> all = [] {
    std::vector<detail::Path> found = detail::vector_paths();
    found.push_back(detail::scalar_path());
    return found;
  }();
  return all;
}

bool suits_vectors(const Mixture& mixture) {
  for (std::size_t i = 0; i < mixture.regimes(); ++i) {
    if (mixture.gaussian(i) == nullptr && !detail::has_tapes(mixture.potential(i))) return false;
  }
  return true;
}

const detail::Path& find_path(const Model& model, std::string_view name) {
  const bool suits = suits_vectors(model.mixture);
  if (name == "auto") return suits ? paths().front() : paths().back();
  const auto found = std::ranges::find(paths(), name, &detail::Path::name);
  if (found == paths().end()) {
    std::string known = "auto";
    for (const detail::Path& path : paths()) known += ", " + path.name;
    detail::refuse("there is no path '", name, "' on this processor, which has: ", known);
  }
  detail::require(suits || name == "scalar", "the path ", name, " takes no potential written in C++, and above ",
                  detail::largest_written_out,
                  " dimensions no ripple, quartic or formula in a frame: use scalar or auto");
  return *found;
}

}  // namespace

States detail::blank_states(std::size_t dimension, std::size_t size) {
  return {size, Matrix(dimension, size), Matrix(dimension, size), std::vector<std::int64_t>(size)};
}

void States::read(std::size_t n, State& out) const {
  out.position.resize(position.rows());
  out.velocity.resize(position.rows());
  for (std::size_t k = 0; k < position.rows(); ++k) {
    out.position[k] = position(k, n);
    out.velocity[k] = velocity(k, n);
  }
  out.regime = static_cast<std::size_t>(regime[n]);
}

void States::write(std::size_t n, const State& state) {
  for (std::size_t k = 0; k < position.rows(); ++k) {
    position(k, n) = state.position[k];
    velocity(k, n) = state.velocity[k];
  }
  regime[n] = static_cast<std::int64_t>(state.regime);
}

void Block::drift_for(double /*t*/) { detail::refuse("this block has no A"); }

void Block::refresh_for(double /*t*/) { detail::refuse("this block has no R"); }

void Block::thermalise_for(double /*t*/) { detail::refuse("this block has no O"); }

Block::Counts Block::counts_of(std::size_t /*n*/) { detail::refuse("this block does not count"); }

std::vector<std::string> available_paths() {
  std::vector<std::string> names;
  for (const detail::Path& path : paths()) names.push_back(path.name);
  return names;
}

std::string resolve_path(const Model& model, std::string_view path) { return find_path(model, path).name; }

std::unique_ptr<Block> make_block(const Model& model, Stream stream, std::size_t size, std::string_view path) {
  validate(model);
  detail::require(size >= 1 && size <= Block::capacity, "a block holds 1 to ", Block::capacity, " trajectories, not ",
                  size);
  detail::require(stream.part == 0, "a block numbers the parts of its stream itself: tell blocks apart by the index");
  return find_path(model, path).make(model, stream, size);
}

}  // namespace shmc
