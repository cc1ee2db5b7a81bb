#include "shmc/verify/kernel.hpp"

#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "python/bindings/bindings.hpp"
#include "python/bindings/call.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;

using TargetName = std::tuple<std::string, std::size_t, std::size_t>;  // terrain, dimension, regimes

template <class Number>
using Flat = nb::ndarray<nb::numpy, Number, nb::ndim<1>, nb::c_contig>;

template <class Number>
nb::object copy_of(std::vector<Number>& values) {
  return nb::cast(Flat<Number>(values.data(), {values.size()}), nb::rv_policy::copy);
}

template <class Number>
void assign(std::vector<Number>& values, nb::handle array) {
  const auto flat = nb::cast<Flat<const Number>>(array);
  values.assign(flat.data(), flat.data() + flat.size());
}

/// `advance(place, positions, regimes, h, steps, seed)` returns the new positions and regimes. All are flat arrays, but
/// the regimes are None unless it is `switching`.
std::vector<verify::Verdict> verify_kernel(const nb::callable& advance, const std::vector<TargetName>& targets,
                                           std::optional<int> order, std::size_t walkers, bool switching,
                                           std::uint64_t samples, std::uint64_t seed, double false_alarm) {
  const auto move = [&](verify::Batch& batch) {
    const nb::object regimes = switching ? copy_of(batch.regimes) : nb::none();
    const nb::object moved = advance(batch.model, copy_of(batch.positions), regimes, batch.h, batch.steps, batch.seed);
    assign(batch.positions, moved[0]);
    if (switching) assign(batch.regimes, moved[1]);
  };
  LibraryCall call;
  const verify::Kernel kernel{[&](verify::Batch& batch) { call.in_python([&] { move(batch); }); }, walkers, switching};
  return call.run([&] {
    std::vector<Model> models;
    for (const auto& [terrain, dimension, regimes] : targets) {
      models.push_back(verify::hostile_model(terrain, dimension, regimes));
    }
    return verify::verify_kernel(kernel, order ? verify::Promise::order(*order) : verify::Promise::exact(), models,
                                 {.seed = seed, .false_alarm = false_alarm, .samples = samples});
  });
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
