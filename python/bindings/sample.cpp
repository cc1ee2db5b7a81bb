#include <nanobind/ndarray.h>

#include <algorithm>

#include "python/bindings/bindings.hpp"
#include "python/bindings/folder.hpp"
#include "python/bindings/options.hpp"
#include "shmc/io/sample_report.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;

/// By chain, draw and variable.
template <class Number>
using DrawArray = nb::ndarray<Number, nb::ndim<3>, nb::c_contig, nb::device::cpu>;

/// Straight into NumPy's memory, so that the draws are held once.
class DrawsInArray final : public study::Draws {
 public:
  explicit DrawsInArray(const DrawArray<double>& values) : values_(values), lengths_(values.shape(0)) {}

  void append(std::size_t chain, const Matrix& batch) override {
    for (std::size_t n = 0; n < batch.columns(); ++n, ++lengths_[chain]) {
      for (std::size_t k = 0; k < batch.rows(); ++k) values_(chain, lengths_[chain], k) = batch(k, n);
    }
  }

  [[nodiscard]] Matrix read(std::size_t variable) const override {
    Matrix draws(values_.shape(0), values_.shape(1));
    for (std::size_t c = 0; c < draws.rows(); ++c) {
      for (std::size_t n = 0; n < draws.columns(); ++n) draws(c, n) = values_(c, n, variable);
    }
    return draws;
  }

 private:
  const DrawArray<double>& values_;
  std::vector<std::size_t> lengths_;
};

struct SampleRun {
  study::SamplePlan plan;
  study::SampleSummary summary{};

  [[nodiscard]] nb::tuple shape() const { return nb::make_tuple(plan.request.chains, plan.draws, plan.variables()); }

  template <class Number>
  void require_shape(const DrawArray<Number>& values) const {
    if (!shape().equal(nb::make_tuple(values.shape(0), values.shape(1), values.shape(2)))) {
      throw InputError("the array does not have the shape of the run's draws");
    }
  }
};

SampleRun plan_sample(const study::NamedModel& named, const Keywords& options, nb::handle listener) {
  const auto request = read_options<study::SampleRequest>(options);
  LibraryCall call(listener);
  return {call.run([&] { return study::plan_sample(named, request, call.handler()); })};
}

void draw(SampleRun& run, const DrawArray<double>& values, nb::handle listener) {
  run.require_shape(values);
  DrawsInArray draws(values);
  LibraryCall call(listener);
  run.summary = call.run([&] { return study::run_sample(run.plan, draws, call.handler()); });
}

void copy_draws(const DrawArray<const double>& values, study::Draws& draws, const study::Handler& handler) {
  const std::size_t length = values.shape(1);
  const std::size_t batch_size = std::max<std::size_t>(64, (1U << 17U) / values.shape(2));
  for (std::size_t c = 0; c < values.shape(0); ++c) {
    for (std::size_t first = 0; first < length; first += batch_size) {
      handler.progress("saving",
                       static_cast<double>(c * length + first) / static_cast<double>(values.shape(0) * length));
      Matrix batch(values.shape(2), std::min(batch_size, length - first));
      for (std::size_t n = 0; n < batch.columns(); ++n) {
        for (std::size_t k = 0; k < batch.rows(); ++k) batch(k, n) = values(c, first + n, k);
      }
      draws.append(c, batch);
    }
  }
}

void save_run(const SampleRun& run, const DrawArray<const double>& values, bool plots, const nb::bytes& path,
              nb::handle listener) {
  run.require_shape(values);
  save_in(path, listener, [&](io::OutputFolder& folder, const study::Handler& handler) {
    io::DrawFiles files(folder, run.plan);
    copy_draws(values, files, handler);
    files.publish(run.summary, plots, handler);
  });
}

}  // namespace

void bind_sample(nb::module_& module) {
  using namespace nb::literals;
  nb::class_<SampleRun>(module, "SampleRun")
      .def_prop_ro("shape", &SampleRun::shape)
      .def_prop_ro("diverged", [](const SampleRun& run) { return run.summary.divergence.has_value(); })
      .def_prop_ro("warnings", [](const SampleRun& run) { return warnings_in_keywords(run.summary.findings); })
      .def("draw", draw, "values"_a.noconvert(), "listener"_a)
      .def("text",
           [](const SampleRun& run) { return io::sample_report(run.plan, run.summary, study::Spelling::keywords); })
      .def("json", [](const SampleRun& run) { return io::to_json(io::sample_json(run.plan, run.summary)); })
      .def("save", save_run);
  module.def("plan_sample", plan_sample);
}

}  // namespace shmc::python
