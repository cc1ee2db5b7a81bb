#include "verify/numerics/autocovariance.hpp"

#include <bit>
#include <complex>

#include <unsupported/Eigen/FFT>

namespace shmc {
inline namespace numerics {

// Padding to twice the length stops the FFT from wrapping round.
Vector autocovariance(const Matrix& chains, const Vector& means) {
  const std::size_t n = chains.columns();
  const std::size_t padded = std::bit_ceil(2 * n);
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  Vector series(padded);
  std::vector<std::complex<double>> spectrum(padded / 2 + 1);
  std::vector<std::complex<double>> power(spectrum.size());
  for (std::size_t c = 0; c < chains.rows(); ++c) {
    for (std::size_t t = 0; t < n; ++t) series[t] = chains(c, t) - means[c];
    fft.fwd(spectrum.data(), series.data(), static_cast<Eigen::Index>(padded));
    for (std::size_t k = 0; k < power.size(); ++k) power[k] += std::norm(spectrum[k]);
  }
  fft.inv(series.data(), power.data(), static_cast<Eigen::Index>(padded));
  series.resize(n);
  for (double& value : series) value /= static_cast<double>(n * chains.rows());
  return series;
}

}  // namespace numerics
}  // namespace shmc
