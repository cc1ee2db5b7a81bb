#pragma once

#include <string>
#include <vector>

#include "shmc/verify/promise.hpp"

// Samplers, right and wrong, written as their authors would write them: against the public headers alone.

namespace shmc::test {

struct Promised {
  std::string id;  ///< names its tests
  std::string description;
  verify::Promise promise;
  verify::Sampler sampler;
  bool routine = false;  ///< every run of ctest tries it
};

const std::vector<Promised>& right_samplers();
const std::vector<Promised>& wrong_samplers();
/// From either list.
const Promised& promised(const std::string& id);

}  // namespace shmc::test
