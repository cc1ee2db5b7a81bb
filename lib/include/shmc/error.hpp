#pragma once

#include <stdexcept>

namespace shmc {

/// A model, scheme or setting that cannot be used. The message names the cause and counts regimes from 1.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

}  // namespace shmc
