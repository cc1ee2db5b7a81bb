#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/vector.h>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "python/bindings/bindings.hpp"
#include "python/bindings/call.hpp"
#include "python/bindings/callables.hpp"
#include "python/bindings/options.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/model_document.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;
using study::NamedModel;

/// From dictionaries, lists, text and numbers.
io::Value to_value(nb::handle object) {
  if (nb::isinstance<nb::str>(object)) return nb::cast<std::string>(object);
  if (nb::isinstance<nb::list>(object)) {
    io::Value::List items;
    for (const nb::handle item : object) items.push_back(to_value(item));
    return items;
  }
  if (nb::isinstance<nb::dict>(object)) {
    io::Value::Entries entries;
    for (const auto [key, item] : nb::borrow<nb::dict>(object)) {
      entries.emplace_back(nb::cast<std::string>(key), to_value(item));
    }
    return io::Value::table(std::move(entries));
  }
  return nb::cast<double>(object);
}

NamedModel called(std::string name, NamedModel named) {
  named.name = std::move(name);
  return named;
}

NamedModel read_model(std::string name, const nb::bytes& path) {
  const std::string file(path.c_str(), path.size());
  return called(std::move(name), LibraryCall().run([&] { return io::read_model(file); }));
}

NamedModel model_from_fit(std::string name, const nb::dict& fit) {
  const io::Value document = to_value(fit);
  return called(std::move(name), LibraryCall().run([&] { return io::model_from_fit(document); }));
}

NamedModel model_from_arrays(std::string name, const nb::dict& arrays) {
  const io::Value document = to_value(arrays);
  return called(std::move(name), LibraryCall().run([&] { return io::model_from_arrays(document); }));
}

NamedModel model_from_keys(std::string name, const nb::dict& keys, const nb::dict& callables) {
  const io::Value document = to_value(keys);
  io::OwnPotentials own;
  for (const auto [index, object] : callables) own[nb::cast<std::size_t>(index)] = callable_potential(object);
  return called(std::move(name), LibraryCall().run([&] { return io::model_from_toml(document, own); }));
}

std::vector<std::size_t> regime_numbers(const NamedModel& named) {
  std::vector<std::size_t> numbers(named.model.mixture.regimes());
  for (std::size_t i = 0; i < numbers.size(); ++i) numbers[i] = named.number(i);
  return numbers;
}

std::size_t regime_index(const NamedModel& named, std::int64_t number) {
  const std::vector<std::size_t> numbers = regime_numbers(named);
  const auto found = std::ranges::find(numbers, static_cast<std::size_t>(number));
  if (found != numbers.end()) return static_cast<std::size_t>(found - numbers.begin());
  throw InputError(fmt::format("start_regime: there is no regime {}; they are {}", number, fmt::join(numbers, ", ")));
}

NamedModel replace(NamedModel named, const Keywords& options, const std::optional<Vector>& position,
                   const std::optional<Vector>& velocity, std::optional<std::int64_t> regime) {
  State& start = named.model.start;
  if (position) start.position = *position;
  if (velocity) start.velocity = *velocity;
  if (regime) start.regime = regime_index(named, *regime);
  if (position || velocity || regime) named.given.start = true;
  io::apply_overrides(read_options<io::Overrides>(options), named);
  return named;
}

void log_density(const NamedModel& named, const nb::ndarray<const double, nb::ndim<2>, nb::c_contig>& points,
                 const nb::ndarray<double, nb::ndim<1>, nb::c_contig>& out) {
  LibraryCall().run([&] {
    const std::size_t d = points.shape(1);
    for (std::size_t n = 0; n < out.size(); ++n) {
      cancellation_point();
      const std::span<const double> x(points.data() + n * d, d);
      const bool unknown = std::ranges::any_of(x, [](double coordinate) { return std::isnan(coordinate); });
      out(n) = unknown ? std::nan("") : named.model.mixture.log_density(x);
    }
  });
}

std::optional<double> exact_mean(const NamedModel& named, const std::string& observable) {
  const study::Quantity quantity = io::parse_quantity(observable, named);
  return LibraryCall().run([&] { return verify::exact_mean(named.model.mixture, quantity.statistic); });
}

}  // namespace

void bind_model(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<NamedModel>(module, "Model")
      .def_ro("name", &NamedModel::name)
      .def_ro("notes", &NamedModel::notes)
      .def_ro("coordinate_names", &NamedModel::coordinate_names)
      .def_prop_ro("dimension", [](const NamedModel& named) { return named.model.mixture.dimension(); })
      .def_prop_ro("regime_numbers", regime_numbers)
      .def("replace", replace, "options"_a, "position"_a.none(), "velocity"_a.none(), "regime"_a.none())
      .def("log_density", log_density, "points"_a, "out"_a.noconvert())
      .def("exact_mean", exact_mean)
      .def("to_toml", [](const NamedModel& named) { return io::to_toml(named.model); });
  module.def("read_model", read_model);
  module.def("model_from_fit", model_from_fit);
  module.def("model_from_arrays", model_from_arrays);
  module.def("model_from_keys", model_from_keys);
}

}  // namespace shmc::python
