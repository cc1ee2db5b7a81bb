#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include "python/bindings/bindings.hpp"
#include "python/bindings/call.hpp"
#include "python/bindings/options.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/io/words.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;
namespace spectral = verify::spectral;
using Text = const std::string&;

class Solver {
 public:
  /// The value and its error.
  using Answer = std::pair<double, double>;

  Solver(const study::NamedModel& named, Text scheme, Text h, const std::optional<std::string>& accuracy)
      : named_(named),
        problem_{named.model, reading("scheme", [&] { return Scheme(scheme); }),
                 reading("h", [&] { return io::parse_positive(h); })} {
    if (accuracy) settings_.tolerance = reading("accuracy", [&] { return io::parse_positive(*accuracy); });
  }

  [[nodiscard]] Answer mean(Text observable, nb::handle listener) const {
    return answer(listener,
                  [&] { return stationary_means(problem_, {statistic(observable)}, settings_).estimates[0]; });
  }
  [[nodiscard]] Answer mean_after(Text observable, Text steps, nb::handle listener) const {
    const std::uint64_t count = reading("steps", [&] { return io::parse_count(steps); });
    return answer(listener,
                  [&] { return means_after(problem_, count, {statistic(observable)}, settings_).estimates[0]; });
  }
  [[nodiscard]] Answer bias(Text observable, nb::handle listener) const {
    return answer(listener,
                  [&] { return stationary_biases(problem_, {statistic(observable)}, settings_).estimates[0]; });
  }
  [[nodiscard]] Answer variance(Text observable, nb::handle listener) const {
    return answer(listener, [&] { return efficiency(problem_, statistic(observable), settings_).variance; });
  }
  [[nodiscard]] Answer decay_rate(nb::handle listener) const {
    return answer(listener, [&] { return spectral::decay_rate(problem_, settings_); });
  }

 private:
  [[nodiscard]] spectral::Statistic statistic(Text observable) const {
    return io::parse_quantity(observable, named_).statistic;
  }

  static Answer answer(nb::handle listener, const std::function<spectral::Estimate()>& solve) {
    const auto [value, error] = LibraryCall(listener).run(solve);
    return {value, error};
  }

  study::NamedModel named_;
  spectral::Problem problem_;
  spectral::Settings settings_;
};

}  // namespace

void bind_solver(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<Solver>(module, "Solver")
      .def(nb::init<const study::NamedModel&, Text, Text, const std::optional<std::string>&>(), "model"_a, "scheme"_a,
           "h"_a, "accuracy"_a.none())
      .def("mean", &Solver::mean)
      .def("mean_after", &Solver::mean_after)
      .def("bias", &Solver::bias)
      .def("variance", &Solver::variance)
      .def("decay_rate", &Solver::decay_rate);
}

}  // namespace shmc::python
