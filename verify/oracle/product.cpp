#include "verify/oracle/product.hpp"

#include <cmath>

#include "shmc/error.hpp"

namespace shmc::verify {
namespace {

double height(Profile profile, double y) {
  switch (profile) {
    case Profile::skewed: return y * y / 2 + 0.3 * y * std::sqrt(1 + y * y);
    case Profile::humped: return y * y / 2 + 1 / (1 + y * y);
    case Profile::student: return 4 * std::log(1 + y * y / 7);
    case Profile::quartic: return y * y * y * y / 4;
  }
  throw InputError("unknown profile");
}

double slope(Profile profile, double y) {
  switch (profile) {
    case Profile::skewed: return y + 0.3 * (1 + 2 * y * y) / std::sqrt(1 + y * y);
    case Profile::humped: return y - 2 * y / ((1 + y * y) * (1 + y * y));
    case Profile::student: return 8 * y / (7 + y * y);
    case Profile::quartic: return y * y * y;
  }
  throw InputError("unknown profile");
}

}  // namespace

ProductPotential::ProductPotential(Profile profile, Vector centre, const Vector& widths, double shear)
    : profile_(profile), centre_(std::move(centre)), shear_(shear) {
  for (const double width : widths) inverse_widths_.push_back(1 / width);
}

double ProductPotential::energy(std::span<const double> x) const {
  double sum = 0;
  double previous = 0;
  for (std::size_t k = 0; k < centre_.size(); ++k) {
    const double z = (x[k] - centre_[k]) * inverse_widths_[k];
    sum += height(profile_, z + shear_ * previous);
    previous = z;
  }
  return sum;
}

void ProductPotential::gradient(std::span<const double> x, std::span<double> out) const {
  double previous = 0;
  for (std::size_t k = 0; k < centre_.size(); ++k) {
    const double z = (x[k] - centre_[k]) * inverse_widths_[k];
    const double pull = slope(profile_, z + shear_ * previous);
    out[k] = pull * inverse_widths_[k];
    if (k > 0) out[k - 1] += shear_ * pull * inverse_widths_[k - 1];
    previous = z;
  }
}

Matrix ProductPotential::whitening() const {
  Matrix result(dimension(), dimension());
  for (std::size_t k = 0; k < dimension(); ++k) {
    result(k, k) = inverse_widths_[k];
    if (k > 0) result(k, k - 1) = shear_ * inverse_widths_[k - 1];
  }
  return result;
}

void ProductPotential::place(std::span<double> y) const {
  double z = 0;
  for (std::size_t k = 0; k < centre_.size(); ++k) {
    z = y[k] - shear_ * z;
    y[k] = centre_[k] + z / inverse_widths_[k];
  }
}

double ProductPotential::log_volume() const {
  double sum = 0;
  for (const double inverse : inverse_widths_) sum -= std::log(inverse);
  return sum;
}

}  // namespace shmc::verify
