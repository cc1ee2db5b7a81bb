#include "lib/substep/transition.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/model/dense.hpp"

namespace shmc::detail {
namespace {

Matrix with_unit_row_sums(Matrix p) {
  for (std::size_t i = 0; i < p.rows(); ++i) {
    const double sum = std::accumulate(p.row(i).begin(), p.row(i).end(), 0.0);
    for (double& entry : p.row(i)) entry /= sum;
  }
  return p;
}

// exp(τQ) = e^(-ητ) exp(τ(Q + ηI)), by Horner's rule. With ητ < 1/2 the terms left out are below 2⁻¹⁷/17! = 2e-20.
Matrix short_transition(const Generator& q, double eta, double tau) {
  constexpr int terms = 16;
  const std::size_t m = q.regimes();
  Matrix shifted = q.matrix();
  Matrix sum(m, m);
  for (std::size_t i = 0; i < m; ++i) {
    shifted(i, i) = std::max(0.0, shifted(i, i) + eta);
    for (double& entry : shifted.row(i)) entry *= tau;
    sum(i, i) = 1;
  }
  for (int n = terms; n > 0; --n) {
    sum = product(shifted, sum);
    for (std::size_t i = 0; i < m; ++i) {
      for (double& entry : sum.row(i)) entry /= n;
      sum(i, i) += 1;
    }
  }
  return with_unit_row_sums(sum);
}

}  // namespace

Matrix transition_matrix(const Generator& q, double t) {
  const double eta = q.largest_exit_rate();
  int squarings = 0;
  for (; eta * t >= 0.5; t /= 2) ++squarings;
  Matrix p = short_transition(q, eta, t);
  for (; squarings > 0; --squarings) p = with_unit_row_sums(product(p, p));
  return p;
}

}  // namespace shmc::detail
