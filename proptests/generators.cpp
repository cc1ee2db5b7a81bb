#include "proptests/generators.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <ostream>

#include <rapidcheck.h>

#include "verify/oracle/algebra.hpp"

namespace shmc::test {
namespace {

/// Shrinks to `low`.
int integer(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }

double real(double low, double high, double step) {
  const auto first = static_cast<int>(std::ceil(low / step));
  const auto last = static_cast<int>(std::floor(high / step));
  const int origin = std::clamp(0, first, last);
  const int count = last - first + 1;
  return step * (first + (origin - first + integer(0, count - 1)) % count);
}

std::size_t size(int low, int high) { return static_cast<std::size_t>(integer(low, high)); }

void print(std::ostream& out, std::span<const double> values) {
  for (std::size_t k = 0; k < values.size(); ++k) out << (k == 0 ? "[" : ", ") << values[k];
  out << "]";
}

void print(std::ostream& out, const Matrix& matrix) {
  for (std::size_t i = 0; i < matrix.rows(); ++i) print(out << (i == 0 ? "[" : ", "), matrix.row(i));
  out << "]";
}

}  // namespace

Model ModelCase::model() const {
  std::vector<Component> built;
  built.reserve(components.size());
  for (const auto& [weight, mean, covariance] : components)
    built.push_back(gaussian_component(weight, mean, covariance));
  return {.mixture = Mixture(built), .rates = {family, scale}, .refreshment = refreshment};
}

std::ostream& operator<<(std::ostream& out, const ModelCase& model) {
  out.precision(17);
  for (const auto& [weight, mean, covariance] : model.components) {
    print(out << "[[component]]\nweight = " << weight << "\nmean = ", mean);
    print(out << "\ncovariance = ", covariance);
    out << "\n";
  }
  return out << "[switching]\nrates = \"" << name(model.family) << "\"\nscale = " << model.scale
             << "\n[refreshment]\nrate = " << model.refreshment.rate << "\nangle = " << model.refreshment.angle;
}

std::ostream& operator<<(std::ostream& out, const GeneratorCase& generator) {
  print(out, generator.rates);
  return out;
}

rc::Gen<double> reals(double low, double high, double step) {
  return rc::gen::exec([=] { return real(low, high, step); });
}

rc::Gen<std::size_t> indices(std::size_t count) {
  return rc::gen::exec([=] { return size(0, static_cast<int>(count) - 1); });
}

rc::Gen<Vector> points(std::size_t dimension) {
  return rc::gen::exec([=] {
    Vector x(dimension);
    for (double& entry : x) entry = real(-3, 3, 0.25);
    return x;
  });
}

rc::Gen<double> angles() {
  return rc::gen::exec([] {
    const int kind = integer(0, 7);
    if (kind == 7) return std::pow(10, -integer(1, 9));
    return kind == 6 ? std::numbers::pi / 2 : 1.5625 - real(0, 1.5, 0.0625);
  });
}

rc::Gen<Vector> jump_fractions() {
  return rc::gen::exec([] {
    Vector fractions(size(0, 9));
    for (double& fraction : fractions) fraction = real(0, 1, 1.0 / 32);
    std::ranges::sort(fractions);
    return fractions;
  });
}

rc::Gen<Matrix> covariances(std::size_t dimension, double decades) {
  return rc::gen::exec([=] {
    Matrix factor(dimension, dimension);
    for (std::size_t j = 0; j < dimension; ++j) {
      factor(j, j) = std::exp2(real(-3.3 * decades, 3.3 * decades, 1));
      for (std::size_t i = j + 1; i < dimension; ++i) factor(i, j) = factor(j, j) * real(-1, 1, 0.25);
    }
    return verify::gram(factor);
  });
}

rc::Gen<ModelCase> models(double decades) {
  return rc::gen::exec([=] {
    const std::size_t dimension = size(1, 5);
    ModelCase model{std::vector<GaussianCase>(size(1, 4)),
                    static_cast<RateFamily>(integer(0, 3)),
                    std::exp2(real(-2, 3, 1)),
                    {real(0, 4, 0.5), *angles()}};
    for (GaussianCase& component : model.components) {
      component = {std::exp2(real(-4, 2, 1)), *points(dimension), *covariances(dimension, decades)};
    }
    return model;
  });
}

rc::Gen<GeneratorCase> generators() {
  return rc::gen::exec([] {
    const std::size_t m = size(1, 6);
    Matrix q(m, m);
    for (std::size_t i = 0; i < m; ++i) {
      for (std::size_t j = 0; j < m; ++j) {
        if (j == i) continue;
        q(i, j) = integer(0, 4) * std::pow(10, real(-2, 1, 1));
        q(i, i) -= q(i, j);
      }
    }
    return GeneratorCase{q};
  });
}

rc::Gen<std::string> words() {
  return rc::gen::exec([] {
    std::string half = "SEB";
    for (int turns = integer(0, 5); turns > 0; --turns) std::ranges::next_permutation(half);
    for (int extra = integer(0, 2); extra > 0; --extra) half.insert(size(0, 3), 1, "ESB"[size(0, 2)]);
    return half + std::string(half.rbegin() + (integer(0, 1) == 0 ? 1 : 0), half.rend());
  });
}

}  // namespace shmc::test
