#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "shmc/error.hpp"
#include "shmc/model/potential.hpp"

namespace shmc {

namespace detail {
struct Tapes;
}

/// A formula has no value at a finite point. The message gives the operation, its place in the text, and the point.
class UndefinedValue : public InputError {
 public:
  using InputError::InputError;
};

/// A function of position and regime, held as data, so that it has an exact gradient and runs on the vector path.
/// `io::parse_formula` makes one from text. It is immutable and cheap to copy, and threads may share it.
class Formula {
 public:
  enum class Operation : std::uint8_t {
    constant,    ///< `Node::constant`
    coordinate,  ///< x[left], from 0
    in_regime,   ///< 1 if the regime, from 0, is `left`, and otherwise 0
    // Of the nodes `left` and `right`.
    add,
    subtract,
    multiply,
    divide,
    power,
    maximum,
    greater,  ///< 1 if left > right, and otherwise 0
    // Of the node `left`.
    negate,
    abs,
    sqrt,
    exp,
    log,
    log1p,
    sin,
    cos,
    atan,
    sinh,
    cosh,
    tanh,
  };

  /// Its operands are earlier nodes, by their index.
  struct Node {
    Operation operation = Operation::constant;
    std::uint32_t left = 0;
    std::uint32_t right = 0;
    double constant = 0;
    std::uint32_t character = 0;  ///< where it stands in the text, counting characters from 1; 0 if nowhere
  };

  using Parameters = std::map<std::string, std::variant<double, Vector, Matrix>, std::less<>>;

  /// What the nodes were read from. It serves messages and records alone.
  struct Source {
    std::string text;
    Parameters parameters;
  };

  /// The last node is the result. Time and memory grow in proportion to the number of nodes.
  Formula(std::size_t dimension, std::vector<Node> nodes, Source source = {});

  [[nodiscard]] std::size_t dimension() const;
  [[nodiscard]] const std::vector<Node>& nodes() const;
  [[nodiscard]] const Source& source() const;
  [[nodiscard]] bool reads_regime() const;

  /// By IEEE arithmetic: it may be infinite or NaN.
  [[nodiscard]] double operator()(std::span<const double> x, std::size_t regime = 0) const;
  /// By reverse mode. Returns the value. At a kink, as of |x| or √(x₁² + x₂²) at 0, a factor of 0 decides a product.
  double gradient(std::span<const double> x, std::span<double> out, std::size_t regime = 0) const;
  /// Says which operation first fails to be finite at x, where it stands in the text, and what x is.
  [[nodiscard]] std::string explain(std::span<const double> x, std::size_t regime = 0) const;

  /// For the library's own kernels.
  [[nodiscard]] const detail::Tapes& tapes() const;

 private:
  struct Body;
  std::shared_ptr<const Body> body_;
};

/// U(x) as a formula, which must be defined on the whole space.
///
/// At a finite x, an energy of NaN or -∞ throws `UndefinedValue`, and so does a gradient that is not finite. An energy
/// of +∞ is a density of 0. Overflow, which is how an unstable trajectory ends, throws nothing: the result is not
/// finite.
class FormulaPotential final : public Potential {
 public:
  /// The centre is a point in the bulk. The energy and its gradient must be finite there.
  FormulaPotential(Formula energy, Vector centre);

  [[nodiscard]] std::size_t dimension() const override { return centre_.size(); }
  [[nodiscard]] double energy(std::span<const double> x) const override;
  void gradient(std::span<const double> x, std::span<double> out) const override;
  [[nodiscard]] Vector centre() const override { return centre_; }

  [[nodiscard]] const Formula& formula() const { return formula_; }

 private:
  Formula formula_;
  Vector centre_;
};

}  // namespace shmc
