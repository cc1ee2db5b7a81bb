#include "verify/oracle/quadrature/nested.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "shmc/model/cancellation.hpp"
#include "shmc/model/formula.hpp"
#include "verify/numerics/line.hpp"
#include "verify/oracle/barrier.hpp"

namespace shmc::verify {
namespace {

/// Leaves all the integrals at once.
struct Abandoned : std::exception {
  explicit Abandoned(Integrals::Convergence why) : ending(why) {}
  Integrals::Convergence ending;
};

/// What a dimension can afford.
struct QuadratureLimits {
  std::size_t scanned;  ///< points of a line, in the search for wells
  double first_panel;   ///< its length in t
  double tolerance;
  std::array<double, 3> evaluations;  ///< allowed to one integral along each axis
};
constexpr std::array<QuadratureLimits, 3> efforts{
    {{65536, 0.1, 1e-12, {2e6}}, {384, 1.4, 1e-10, {1.5e7, 1e5}}, {48, 2.7, 1e-8, {6e7, 6e5, 2e4}}}};

/// Heights above the deepest point.
constexpr double negligible_height = 50;
constexpr double underflow_height = 690;

/// Clenshaw and Curtis's rule on [0, 1]. Its nodes include the ends, so that no jump can hide beside one.
struct ChebyshevRule {
  static constexpr std::size_t degree = 32;
  using Row = std::array<double, degree + 1>;
  Row nodes{};
  Row weights{};
  std::array<Row, 3> last_coefficients{};  ///< of the interpolant, which measure its error

  ChebyshevRule() {
    for (std::size_t j = 0; j <= degree; ++j) {
      const double angle = std::numbers::pi * static_cast<double>(j) / degree;
      nodes[j] = (1 - std::cos(angle)) / 2;
      for (std::size_t n = 0; n <= degree; ++n) {
        const auto order = static_cast<double>(n);
        const double coefficient = (j % degree == 0 ? 1 : 2) * (n % degree == 0 ? 0.5 : 1) * std::cos(order * angle);
        if (n % 2 == 0) weights[j] += coefficient / degree / (1 - order * order);
        if (degree - n < last_coefficients.size()) last_coefficients[degree - n][j] = coefficient / degree;
      }
    }
  }
};

/// Integrals of the terms, and of their absolute values.
struct Totals {
  Terms value{};
  Terms size{};

  void add(const Totals& other, double weight, std::size_t terms) {
    for (std::size_t c = 0; c < terms; ++c) {
      value[c] += weight * other.value[c];
      size[c] += weight * other.size[c];
    }
  }
};

/// The part from `low` to `high` of the stretch x = well + width · sinh t, where t runs from `from` to `to`.
struct Subinterval {
  double well;
  double width;
  double from;
  double to;
  bool graded;  ///< the nodes crowd to both ends, which makes a square root there smooth
  double low = 0;
  double high = 1;
  Totals totals{};
  Terms error{};
  Terms at_end{};  ///< the size of the integrand, by t
};

class NestedQuadrature {
 public:
  NestedQuadrature(const Potential& potential, const Integrand& integrand)
      : potential_(potential),
        integrand_(integrand),
        limits_(efforts.at(potential.dimension() - 1)),
        x_(potential.centre()),
        scans_(x_.size()),
        widths_(x_.size(), 1) {}

  Integrals run() {
    settle();
    const Totals totals = along(0, {});
    Integrals integrals{Integrals::Convergence::found, mode_, std::log(totals.value[0]) - level_};
    for (std::size_t c = 0; c < integrand_.size; ++c) integrals.means[c] = totals.value[c] / totals.value[0];
    if (!std::isfinite(integrals.log_integral)) throw Abandoned(Integrals::Convergence::divergent);
    return integrals;
  }

 private:
  /// One integral along an axis, at the present values of the coordinates before it.
  struct LineIntegral {
    std::size_t axis;
    Terms floor;  ///< errors that the integral outside this one would not notice
    double last_evaluation;
    Vector cuts{};
    std::vector<Subinterval> panels{};
    Terms size{};
  };

  /// The least of a field over the later coordinates, as a function of this one.
  LineFunction profile(const Field& field, std::size_t axis) {
    return [this, &field, axis](double x) {
      x_[axis] = x;
      if (axis + 1 < x_.size()) return lowest(field, axis + 1).value;
      if (++evaluations_ > 2 * limits_.evaluations[0]) throw Abandoned(Integrals::Convergence::too_costly);
      return field(x_);
    };
  }

  LinePoint lowest(const Field& field, std::size_t axis) {
    return std::ranges::min(local_minima(profile(field, axis), scans_[axis]), {}, &LinePoint::value);
  }

  /// Lays the scans about x, in the widths that U has there.
  void lay_scans() {
    const Vector centre = potential_.centre();
    for (std::size_t k = 0; k < x_.size(); ++k) {
      const LineFunction energy = [&, x = x_](double along) mutable {
        x[k] = along;
        return searched_energy(potential_, x);
      };
      const LinePoint here{x_[k], energy(x_[k])};
      widths_[k] = std::min(width_from(energy, here, 1, 1e30), -width_from(energy, here, -1, 1e30));
      scans_[k] = scan_points(here.x, widths_[k], limits_.scanned);
      scans_[k].insert(std::ranges::lower_bound(scans_[k], centre[k]), centre[k]);
      scans_[k].erase(std::ranges::unique(scans_[k]).begin(), scans_[k].end());
      if (scans_[k].size() < 3) throw Abandoned(Integrals::Convergence::too_costly);
    }
  }

  /// A density that falls no faster than 1 / |x| has no integral, however low it has become.
  void require_decay() const {
    for (std::size_t k = 0; k < x_.size(); ++k) {
      for (const double far : {-1e11, 1e11}) {
        Vector x = mode_;
        x[k] += far * widths_[k];
        const double outer = searched_energy(potential_, x);
        x[k] = mode_[k] + far * widths_[k] / 1000;
        if (outer < 1e9 && outer - searched_energy(potential_, x) < 1.001 * std::log(1000))
          throw Abandoned(Integrals::Convergence::divergent);
      }
    }
  }

  /// Finds the deepest point, and the tolerance that rounding allows there.
  void settle() {
    lay_scans();
    for (std::size_t k = 0; k < x_.size(); ++k) x_[k] = lowest(energy_, k).x;
    mode_ = x_;
    level_ = potential_.energy(mode_);
    if (!(std::abs(level_) < 1e9)) throw Abandoned(Integrals::Convergence::divergent);
    lay_scans();
    require_decay();
    double magnitude = std::abs(level_);
    for (std::size_t k = 0; k < x_.size(); ++k) magnitude += std::abs(mode_[k]) / widths_[k];
    tolerance_ = std::max(limits_.tolerance, 8 * std::numeric_limits<double>::epsilon() * magnitude);
    if (!(tolerance_ < 1e-6)) throw Abandoned(Integrals::Convergence::too_costly);
  }

  Totals at_point() {
    ++evaluations_;
    Totals totals;
    const double height = potential_.energy(x_) - level_;
    if (!(height < underflow_height)) return totals;
    Terms terms{1};
    try {
      if (integrand_.fill) integrand_.fill(x_, mode_, terms);
    } catch (const UndefinedValue&) {
      if (height < negligible_height) throw;
    }
    const double density = std::exp(-height);
    // A term that is this large where the density is about to underflow would be cut off unseen.
    const double largest = height < underflow_height - 90 ? 1e300 : 1e-60;
    for (std::size_t c = 0; c < integrand_.size; ++c) {
      totals.value[c] = density * terms[c];
      totals.size[c] = std::abs(totals.value[c]);
      if (!(totals.size[c] < largest)) throw Abandoned(Integrals::Convergence::divergent);
    }
    return totals;
  }

  [[nodiscard]] double allowed(const LineIntegral& line, std::size_t term) const {
    return tolerance_ * line.size[term] + line.floor[term];
  }

  Totals inside(const LineIntegral& line, double jacobian) {
    if (line.axis + 1 == x_.size()) return at_point();
    Terms floor{};
    for (std::size_t c = 0; c < integrand_.size; ++c) floor[c] = allowed(line, c) / (4 * jacobian);
    return along(line.axis + 1, floor);
  }

  void evaluate(Subinterval& panel, LineIntegral& line) {
    static const ChebyshevRule rule;
    cancellation_point();
    if (evaluations_ > line.last_evaluation) throw Abandoned(Integrals::Convergence::too_costly);
    std::array<Terms, 3> coefficients{};
    panel.totals = {};
    for (std::size_t j = 0; j < rule.nodes.size(); ++j) {
      // Just inside the ends, where a term may jump or be infinite.
      const double u = std::lerp(panel.low, panel.high, std::clamp(rule.nodes[j], tolerance_ / 8, 1 - tolerance_ / 8));
      const double rise = std::expm1(std::lerp(panel.from, panel.to, panel.graded ? u * u * (3 - 2 * u) : u));
      const double growth = rise + 1;
      const double by_t = std::abs(panel.width) * (growth + 1 / growth) / 2;
      const double by_u = by_t * (panel.to - panel.from) * (panel.graded ? 6 * u * (1 - u) : 1);
      const double jacobian = by_u * (panel.high - panel.low);
      x_[line.axis] = panel.well + panel.width * (rise + rise / growth) / 2;
      const Totals here = inside(line, by_t);
      panel.totals.add(here, jacobian * rule.weights[j], integrand_.size);
      for (std::size_t c = 0; c < integrand_.size; ++c) {
        for (std::size_t n = 0; n < 3; ++n)
          coefficients[n][c] += rule.last_coefficients[n][j] * jacobian * here.value[c];
        panel.at_end[c] = by_t * here.size[c];
      }
    }
    for (std::size_t c = 0; c < integrand_.size; ++c) {
      panel.error[c] = std::abs(coefficients[0][c]) + std::abs(coefficients[1][c]) + std::abs(coefficients[2][c]);
      line.size[c] += panel.totals.size[c];
    }
  }

  [[nodiscard]] bool within(const Terms& errors, const LineIntegral& line, double share = 1) const {
    for (std::size_t c = 0; c < integrand_.size; ++c) {
      if (!(errors[c] <= share * allowed(line, c))) return false;
    }
    return true;
  }

  /// A tail that has not begun to fall by 1e11 widths is taken never to.
  void require_falling(const Subinterval& panel, const Terms& before, const LineIntegral& line) const {
    for (std::size_t c = 0; c < integrand_.size && panel.to > 26; ++c) {
      const bool rising = panel.at_end[c] > std::exp((panel.from - panel.to) / 10) * before[c];
      if (panel.to > 110 || (rising && panel.at_end[c] > allowed(line, c)))
        throw Abandoned(Integrals::Convergence::divergent);
    }
  }

  /// Covers the way from a well to `end`. If that is infinite, it stops where every term has become negligible.
  void cover(LineIntegral& line, const LineFunction& energy, LinePoint well, double end) {
    const double reach = std::abs(end - well.x);
    if (!(reach > 0)) return;
    const double guess = std::copysign(widths_[line.axis], end - well.x);
    const double width = width_from(energy, well, guess, std::min(reach, 1e60));
    const double last = std::asinh(reach / std::abs(width));
    Vector cuts;
    for (const double cut : line.cuts) cuts.push_back(std::asinh((cut - well.x) / width));
    std::ranges::sort(cuts);
    Terms before{};
    for (double t = 0; t < last;) {
      const auto cut = std::ranges::upper_bound(cuts, t + 1e-13);
      const double stride = t < 6 ? limits_.first_panel : t / 2;
      const double next = std::min({t + stride, last, cut == cuts.end() ? last : *cut});
      const auto is_cut = [&](double at) { return std::abs(at - t) < 1e-6 || at == next; };
      Subinterval panel{well.x, width, t, next, line.axis + 1 < x_.size() && std::ranges::any_of(cuts, is_cut)};
      evaluate(panel, line);
      line.panels.push_back(panel);
      t = next;
      if (std::isfinite(end) || (cut != cuts.end() && *cut < 8)) continue;
      if (within(panel.at_end, line, 0.1)) return;
      require_falling(panel, before, line);
      before = panel.at_end;
    }
  }

  /// Inside, an edge is a jump or a bend. Further out, the points where an edge turns back are.
  Vector cuts_along(std::size_t axis) {
    Vector cuts;
    for (const Field& edge : integrand_.edges) {
      std::ranges::copy(sign_changes(profile(edge, axis), scans_[axis]), std::back_inserter(cuts));
      if (axis + 1 == x_.size()) continue;
      const Field negated = [&](std::span<const double> x) { return -edge(x); };
      std::ranges::copy(sign_changes(profile(negated, axis), scans_[axis]), std::back_inserter(cuts));
    }
    return cuts;
  }

  /// Halves every panel whose error is too large, and says whether there was one.
  bool refine(LineIntegral& line) {
    const std::size_t count = line.panels.size();
    for (std::size_t n = 0; n < count; ++n) {
      if (within(line.panels[n].error, line)) continue;
      Subinterval upper = line.panels[n];
      if (upper.high - upper.low < 1e-14) throw Abandoned(Integrals::Convergence::divergent);
      upper.low = line.panels[n].high = (upper.low + upper.high) / 2;
      for (std::size_t c = 0; c < integrand_.size; ++c)
        line.size[c] = std::max(line.size[c] - upper.totals.size[c], 0.0);
      evaluate(line.panels[n], line);
      evaluate(upper, line);
      line.panels.push_back(upper);
    }
    return line.panels.size() > count;
  }

  Totals along(std::size_t axis, const Terms& floor) {
    LineIntegral line{axis, floor, evaluations_ + limits_.evaluations.at(axis)};
    const LineFunction energy = profile(energy_, axis);
    std::vector<LinePoint> wells = local_minima(energy, scans_[axis]);
    const double deepest = std::ranges::min(wells, {}, &LinePoint::value).value;
    if (deepest - level_ > underflow_height) return {};
    std::erase_if(wells, [&](const LinePoint& well) { return well.value > deepest + 2 * negligible_height; });
    line.cuts = cuts_along(axis);

    // The deepest first, so that the others know what is negligible.
    std::vector<std::size_t> order(wells.size());
    for (std::size_t n = 0; n < order.size(); ++n) order[n] = n;
    std::ranges::sort(order, {}, [&](std::size_t n) { return wells[n].value; });
    for (const std::size_t n : order) {
      cover(line, energy, wells[n], n > 0 ? std::midpoint(wells[n - 1].x, wells[n].x) : -HUGE_VAL);
      cover(line, energy, wells[n], n + 1 < wells.size() ? std::midpoint(wells[n].x, wells[n + 1].x) : HUGE_VAL);
    }
    while (refine(line)) {
    }
    Totals totals;
    for (const Subinterval& panel : line.panels) totals.add(panel.totals, 1, integrand_.size);
    return totals;
  }

  const Potential& potential_;
  const Integrand& integrand_;
  const QuadratureLimits& limits_;
  const Field energy_ = [this](std::span<const double> x) { return searched_energy(potential_, x); };
  Vector x_;
  std::vector<Vector> scans_;
  Vector widths_;
  Vector mode_;
  double level_ = 0;  // U at the mode
  double tolerance_ = 0;
  double evaluations_ = 0;
};

}  // namespace

Integrals integrate_nested(const Potential& potential, const Integrand& integrand) {
  if (potential.dimension() > efforts.size()) return {Integrals::Convergence::too_costly};
  try {
    return NestedQuadrature(potential, integrand).run();
  } catch (const Abandoned& abandoned) {
    return {abandoned.ending};
  }
}

}  // namespace shmc::verify
