#include "python/bindings/callables.hpp"

#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "python/bindings/call.hpp"
#include "shmc/model/undefined.hpp"

namespace shmc::python {
namespace {

namespace nb = nanobind;

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

/// It treats values that are not finite as `FormulaPotential` does: an overflow is a divergence, and anything else
/// an `UndefinedValue`, which a search far from the bulk may pass over.
class CallablePotential final : public Potential {
 public:
  explicit CallablePotential(nb::handle callables)
      : callables_(callables),
        energy_(method("energy")),
        gradient_(method("gradient")),
        fault_(method("fault")),
        centre_(nb::cast<Vector>(callables.attr("centre"))) {}

  [[nodiscard]] std::size_t dimension() const override { return centre_.size(); }
  [[nodiscard]] Vector centre() const override { return centre_; }

  [[nodiscard]] double energy(std::span<const double> x) const override {
    if (!all_finite(x)) return std::nan("");
    const double value = at(x, energy_, [](nb::handle result) { return nb::cast<double>(result); });
    if (!(value > -HUGE_VAL)) refuse_unless_overflow(x);
    return value;
  }

  void gradient(std::span<const double> x, std::span<double> out) const override {
    if (all_finite(x)) {
      at(x, gradient_, [&](nb::handle result) {
        const auto bytes = nb::cast<nb::bytes>(result);
        std::memcpy(out.data(), bytes.data(), std::min(bytes.size(), out.size_bytes()));
      });
      if (all_finite(out)) return;
      refuse_unless_overflow(x);
    }
    std::ranges::fill(out, std::nan(""));
  }

 private:
  /// Unbound, so that the class keeps it alive.
  [[nodiscard]] nb::handle method(const char* name) const { return nb::getattr(callables_.type(), name); }

  template <std::invocable<nb::handle> Read>
  [[nodiscard]] std::invoke_result_t<Read, nb::handle> at(std::span<const double> x, nb::handle function,
                                                          Read read) const {
    LibraryCall& call = LibraryCall::current();
    return call.in_python([&] {
      if (!call.on_calling_thread()) callables_.attr("enter_new_thread")();
      return read(function(callables_, nb::bytearray(x.data(), x.size_bytes())));
    });
  }

  void refuse_unless_overflow(std::span<const double> x) const {
    const auto fault = at(x, fault_, [](nb::handle result) { return nb::cast<std::optional<std::string>>(result); });
    if (fault) throw UndefinedInComponent(*fault);
  }

  nb::handle callables_;
  nb::handle energy_;
  nb::handle gradient_;
  nb::handle fault_;
  Vector centre_;
};

}  // namespace

std::shared_ptr<const Potential> callable_potential(nb::handle callables) {
  return std::make_shared<CallablePotential>(callables);
}

}  // namespace shmc::python
