// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_FORMULA) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_FORMULA
#undef SHMC_VECTOR_FORMULA
#else
#define SHMC_VECTOR_FORMULA
#endif

#include "lib/ensemble/vector/arithmetic-inl.hpp"
#include "lib/model/formula/potentials.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Some lanes, by their numbers.
using Members = std::span<const std::uint16_t>;

/// A tape with a row of lanes in each slot, so that reading an instruction once serves them all. The rows are as long
/// as lets the slots share the first-level cache.
class VectorTape {
 public:
  explicit VectorTape(const Tape& tape)
      : tape_(tape),
        width_(std::clamp(cached_numbers / tape.slots / widest * widest, shortest_row, Block::capacity / 2 + widest)),
        slots_(tape.slots * width_ / stride + 1) {}

  [[nodiscard]] std::size_t width() const { return width_; }
  [[nodiscard]] double* input(std::size_t k) const { return slot(k); }
  [[nodiscard]] double* output(std::size_t k) const { return slot(tape_.outputs[k]); }

  /// For the first `count` lanes, a whole number of vectors.
  HWY_NOINLINE void run(std::size_t count) const {
    for (const Instruction& instruction : tape_.instructions) {
      const Operands rows{slot(instruction.a), slot(instruction.b), slot(instruction.out), count};
      const Real p = all(instruction.p);
      const Real q = all(instruction.q);
      switch (instruction.form) {
        case Instruction::Form::in_regime:  // no energy has it
        case Instruction::Form::constant: map_lanes(rows, [=](Real, Real) HWY_ATTR { return q; }); break;
        case Instruction::Form::affine: map_lanes(rows, [=](Real a, Real) HWY_ATTR { return p * a + q; }); break;
        case Instruction::Form::combination:
          map_lanes(rows, [=](Real a, Real b) HWY_ATTR { return p * a + q * b; });
          break;
        case Instruction::Form::product: map_lanes(rows, [](Real a, Real b) HWY_ATTR { return a * b; }); break;
        case Instruction::Form::operation: compute_rows(instruction.operation, rows); break;
      }
    }
  }

 private:
  static constexpr std::size_t cached_numbers = 2048;
  // Below this, reading instructions costs more than leaving that cache. An odd count of lines uses all of its sets.
  static constexpr std::size_t shortest_row = 9 * widest;

  [[nodiscard]] double* slot(std::size_t index) const { return slots_[0] + index * width_; }

  const Tape& tape_;
  std::size_t width_;
  Rows<double> slots_;
};

/// The density and force of one potential that has tapes. Where a result is not finite, the potential itself decides:
/// it knows the rule at a kink, and can say where a value is undefined.
class VectorFormula {
 public:
  explicit VectorFormula(const Potential& potential)
      : potential_(potential),
        d_(potential.dimension()),
        tapes_(tapes_of(potential)),
        value_(tapes_->value),
        gradient_(tapes_->gradient),
        force_(tapes_->force) {}

  /// log w - U in every lane.
  void log_density(const Lanes& state, double log_weight, double* out) const {
    const double* x = state.rows[Lanes::position];
    for (std::size_t first = 0; first < state.count; first += value_.width()) {
      const std::size_t count = std::min(value_.width(), state.count - first);
      for (std::size_t k = 0; k < d_; ++k) copy_lanes(x + k * stride + first, value_.input(k), count);
      value_.run(count);
      const double* energies = value_.output(0);
      Real sum = all(0);
      for (std::size_t n = 0; n < count; n += lanes) {
        sum += load(energies + n);
        store(all(log_weight) - load(energies + n), out + first + n);
      }
      if (HWY_LIKELY(hn::AllTrue(reals, sum > all(-HUGE_VAL)))) continue;
      for (std::size_t n = first; n < first + count; ++n) {
        if (!(out[n] < HUGE_VAL)) out[n] = log_weight - potential_.energy(position(x, n));
      }
    }
  }

  /// ∇U in the lanes that are listed. Unless U is asked for too, `energies` is scratch.
  void evaluate(Members members, const double* x, bool with_energy, double* energies, double* slopes) const {
    const VectorTape& tape = with_energy ? gradient_ : force_;
    for (std::size_t first = 0; first < members.size(); first += tape.width()) {
      const Members some = members.subspan(first, std::min(tape.width(), members.size() - first));
      const std::size_t count = (some.size() + lanes - 1) / lanes * lanes;
      for (std::size_t k = 0; k < d_; ++k) gather(x + k * stride, some, tape.input(k), count);
      tape.run(count);
      Real sum = all(0);
      for (std::size_t k = 0; k <= d_; ++k) {
        for (std::size_t n = 0; n < count; n += lanes) sum += load(tape.output(k) + n);
      }
      for (std::size_t k = 0; k < d_; ++k) scatter(tape.output(k + 1), some, slopes + k * stride);
      const bool finite = hn::AllTrue(reals, hn::IsFinite(sum));
      if (with_energy || !finite) scatter(tape.output(0), some, energies);
      if (HWY_LIKELY(finite)) continue;
      for (const std::size_t n : some) {
        if (!is_finite(energies[n], slopes + n)) evaluate_by_scalar(position(x, n), energies + n, slopes + n);
      }
    }
  }

 private:
  /// As when one regime holds every lane.
  static HWY_INLINE bool are_whole_vectors(Members members) {
    return members.back() + 1U - members.front() == members.size() && (members.front() | members.size()) % lanes == 0;
  }

  // The last vector is filled up with the last member, so that no lane holds a point at which the formula is undefined.
  static HWY_INLINE void gather(const double* row, Members members, double* out, std::size_t count) {
    if (are_whole_vectors(members)) return copy_lanes(row + members.front(), out, count);
#pragma GCC unroll 4
    for (std::size_t i = 0; i < members.size(); ++i) out[i] = row[members[i]];
    for (std::size_t i = members.size(); i < count; ++i) out[i] = row[members.back()];
  }

  static HWY_INLINE void scatter(const double* results, Members members, double* row) {
    if (are_whole_vectors(members)) return copy_lanes(results, row + members.front(), members.size());
#pragma GCC unroll 4
    for (std::size_t i = 0; i < members.size(); ++i) row[members[i]] = results[i];
  }

  [[nodiscard]] Vector position(const double* x, std::size_t lane) const {
    Vector point(d_);
    for (std::size_t k = 0; k < d_; ++k) point[k] = x[k * stride + lane];
    return point;
  }

  [[nodiscard]] bool is_finite(double energy, const double* slopes) const {
    bool finite = std::isfinite(energy);
    for (std::size_t k = 0; k < d_; ++k) finite = finite && std::isfinite(slopes[k * stride]);
    return finite;
  }

  [[gnu::cold]] void evaluate_by_scalar(const Vector& x, double* energy, double* slopes) const {
    Vector gradient(d_);
    potential_.gradient(x, gradient);
    *energy = potential_.energy(x);
    for (std::size_t k = 0; k < d_; ++k) slopes[k * stride] = gradient[k];
  }

  const Potential& potential_;
  std::size_t d_;
  std::shared_ptr<const Tapes> tapes_;
  VectorTape value_;
  VectorTape gradient_;
  VectorTape force_;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
