#pragma once

#include "shmc/study/sample.hpp"

namespace shmc::study {

/// For variables that all have the same number of chains and draws. Threads may share one.
class Diagnoser {
 public:
  Diagnoser(std::size_t chains, std::size_t draws);

  /// A row is a chain.
  [[nodiscard]] Diagnostics operator()(const Matrix& draws) const;

 private:
  void rank_normalise(Matrix& draws) const;

  Vector scores_;  // the normal score of each untied rank
};

}  // namespace shmc::study
