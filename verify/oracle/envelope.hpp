#pragma once

#include <memory>

#include "verify/oracle/reference_model.hpp"

namespace shmc::verify {

class Noise;

/// A function that lies above one regime's exp(-U), and can be drawn from.
class Envelope {
 public:
  virtual ~Envelope() = default;
  /// The logarithm of its integral.
  [[nodiscard]] virtual double log_mass() const = 0;
  /// Draws x from it, and returns minus its logarithm there: a floor under U(x).
  virtual double propose(Noise& noise, std::span<double> x) const = 0;
};

/// The Gaussian part of a library's potential. For any other in at most three dimensions, a step function on a grid,
/// which may dip under exp(-U) between its nodes. Null if there is none. It refers to `reference`.
std::unique_ptr<Envelope> make_envelope(const ReferenceModel& reference, std::size_t regime);

}  // namespace shmc::verify
