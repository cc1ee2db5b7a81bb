#pragma once

#include "shmc/ensemble/block.hpp"

namespace shmc::detail {

struct Path {
  std::string name;
  std::unique_ptr<Block> (*make)(const Model& model, Stream stream, std::size_t size);
};

/// Those that this processor runs, fastest first.
std::vector<Path> vector_paths();

Path scalar_path();

/// Storage for `size` states.
States blank_states(std::size_t dimension, std::size_t size);

}  // namespace shmc::detail
