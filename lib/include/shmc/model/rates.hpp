#pragma once

#include <array>
#include <functional>
#include <span>
#include <string_view>

#include "shmc/model/mixture.hpp"

namespace shmc {

/// The named forms of the rate q_ij(x) from regime i to regime j.
enum class RateFamily {
  gibbs,       ///< q_ij = ρ_j / Σρ
  density,     ///< q_ij = ρ_j
  barker,      ///< q_ij = ρ_j / (ρ_i + ρ_j)
  metropolis,  ///< q_ij = min(1, ρ_j / ρ_i)
};

/// Every family.
inline constexpr std::array rate_families{RateFamily::gibbs, RateFamily::density, RateFamily::barker,
                                          RateFamily::metropolis};

/// As a model file spells it.
std::string_view name(RateFamily family);

/// What holds for a family's rates on every mixture.
struct RateTraits {
  bool by_destination;  ///< q_ij depends on j alone, so S has a closed form
  bool smooth;          ///< q_ij is as smooth in x as the potentials are
  bool bounded;         ///< q_ij ≤ 1 before scaling, and if `by_destination` then Σ_j q_ij ≤ 1 too
};

RateTraits traits(RateFamily family);

/// Gives q_ij(x) for i = `from` ≠ j = `to`, from x and every log ρ(x; k). Threads call it concurrently.
using RateFunction = std::function<double(std::span<const double> x, std::span<const double> log_densities,
                                          std::size_t from, std::size_t to)>;

struct Rates {
  RateFamily family = RateFamily::gibbs;
  double scale = 1;       ///< multiplies every rate
  RateFunction custom{};  ///< replaces `family` when set
};

/// The generator Q(x) of the regime at one position. Density rates that would pass e⁶⁰⁰ are all scaled down to it.
class Generator {
 public:
  /// A given Q. Its diagonal is ignored.
  explicit Generator(Matrix rates);
  Generator(const Mixture& mixture, const Rates& rates, std::span<const double> x) { assign(mixture, rates, x); }
  /// As the constructor, reusing the storage.
  void assign(const Mixture& mixture, const Rates& rates, std::span<const double> x);

  [[nodiscard]] std::size_t regimes() const { return regimes_; }
  /// q_ij, and 0 for i = j.
  [[nodiscard]] double rate(std::size_t from, std::size_t to) const;
  /// q_i = Σ_{j≠i} q_ij.
  [[nodiscard]] double exit_rate(std::size_t from) const;
  [[nodiscard]] double largest_exit_rate() const;
  /// Q with its diagonal -q_i.
  [[nodiscard]] Matrix matrix() const;
  /// The numbers c p_j if q_ij = c p_j for all i ≠ j, as with Gibbs or density rates or two regimes. Otherwise empty.
  [[nodiscard]] std::span<const double> destination_rates() const { return destination_rates_; }

 private:
  void tabulate(const RateFunction& custom, std::span<const double> x);
  void find_destination_rates();

  std::size_t regimes_ = 0;
  RateFamily family_ = RateFamily::gibbs;
  double scale_ = 1;
  Vector log_densities_;
  Vector destination_rates_;
  Matrix table_;  // given and custom rates only: the families need O(m) storage
};

}  // namespace shmc
