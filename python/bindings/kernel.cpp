#include "shmc/verify/kernel.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "python/bindings/bindings.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;

using TargetName = std::tuple<std::string, std::size_t, std::size_t>;  // terrain, dimension, regimes

/// It must not be used after `values` is gone.
template <class Number>
nb::ndarray<nb::numpy, Number> view_of(std::vector<Number>& values) {
  return {values.data(), {values.size()}};
}

/// `advance(place, positions, regimes, h, steps, seed)` changes two flat arrays in place.
std::vector<verify::Verdict> verify_kernel(const nb::callable& advance, const std::vector<TargetName>& targets,
                                           std::optional<int> order, std::size_t walkers, bool switching,
                                           std::uint64_t samples, std::uint64_t seed, double false_alarm) {
  const auto call = [&](verify::Batch& batch) {
    const nb::gil_scoped_acquire acquire;
    const auto lent = [](auto& values) { return nb::cast(view_of(values), nb::rv_policy::reference); };
    advance(batch.model, lent(batch.positions), switching ? lent(batch.regimes) : nb::none(), batch.h, batch.steps,
            batch.seed);
  };
  const nb::gil_scoped_release release;
  std::vector<Model> models;
  for (const auto& [terrain, dimension, regimes] : targets) {
    models.push_back(verify::hostile_model(terrain, dimension, regimes));
  }
  return verify::verify_kernel({call, walkers, switching},
                               order ? verify::Promise::order(*order) : verify::Promise::exact(), models,
                               {.seed = seed, .false_alarm = false_alarm, .samples = samples});
}

/// Each regime's log weight, profile, centre and whitening, the last by rows.
auto hostile_regimes(std::string_view terrain, std::size_t dimension, std::size_t regimes) {
  std::vector<std::tuple<double, std::string, Vector, Vector>> all;
  for (const auto& [log_weight, profile, centre, whitening] : verify::hostile_regimes(terrain, dimension, regimes)) {
    all.emplace_back(log_weight, profile, centre, Vector(whitening.data(), whitening.data() + dimension * dimension));
  }
  return all;
}

}  // namespace

void bind_kernel(nb::module_& module) {
  module.def("verify_kernel", verify_kernel, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg(), nb::arg());
  module.def("hostile_regimes", hostile_regimes);
}

}  // namespace shmc::python
