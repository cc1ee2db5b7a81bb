#pragma once

#include <nanobind/nanobind.h>

#include <memory>

#include "shmc/model/potential.hpp"

namespace shmc::python {

/// The potential of a `shmc._callables.Callables`, for use within `LibraryCall::run`. It only borrows that object,
/// because Python could not collect a cycle that passed through C++. The package's `Model` owns it.
std::shared_ptr<const Potential> callable_potential(nanobind::handle callables);

}  // namespace shmc::python
