#include "verify/tests/faults/planted.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "shmc/substep/flight.hpp"
#include "verify/tests/support/models.hpp"

namespace shmc::test {
namespace {

using enum PlantedFault;

/// Equation 3.6, as printed.
void fly(PlantedFault fault, State& state, double t, double angle, std::span<const double> times,
         std::span<const double> xi) {
  if (fault == sine_and_cosine_swapped) angle = std::numbers::pi / 2 - angle;
  if (fault == one_refreshment_at_most && times.size() > 1) times = times.first(1);
  const double c = std::cos(angle);
  const double s = std::sin(angle);
  double a = 0;
  double decay = 1;
  double sigma_xx = 0;
  double sigma_xv = 0;
  double later = t;
  for (std::size_t l = times.size(); l-- > 0; decay *= c) {
    a = later - times[l] + c * a;
    later = times[l];
    sigma_xx += a * a;
    sigma_xv += a * decay;
  }
  if (fault == cross_covariance_dropped) sigma_xv = 0;
  const double sigma_vv = times.empty() ? 1 : (1 - decay * decay) / (s * s);
  const double x_first = s * sigma_xv / std::sqrt(sigma_vv);
  double x_second = s * std::sqrt(std::max(0.0, sigma_xx - sigma_xv * sigma_xv / sigma_vv));
  double v_first = fault == noise_without_root ? 1 - decay * decay : std::sqrt(1 - decay * decay);
  if (fault == flight_factor_transposed) std::swap(x_second, v_first);

  const std::size_t d = state.position.size();
  for (std::size_t k = 0; k < d; ++k) {
    const double second = xi[fault == second_normal_repeated ? k : d + k];
    const double velocity = decay * state.velocity[k] + v_first * xi[k];
    const double travel = (later + c * a) * state.velocity[k] + x_first * xi[k] + x_second * second;
    state.position[k] += fault == final_velocity_only ? t * velocity : travel;
    state.velocity[k] = velocity;
  }
}

class Planted final : public verify::Trajectory {
 public:
  Planted(Context& context, PlantedFault fault)
      : Trajectory(context),
        fault_(fault),
        normals_(2 * state.position.size()),
        force_(state.position.size()),
        q_(Matrix(1, 1)) {
    if (fault == gradient_zero_at_first) cached_at_ = state;
  }

  void flight(double t) override {
    if (!(fault_ == same_noise_in_both_halves && flights_in_step_++ > 0 && in_step_)) {
      times_.resize(random.poisson(model.refreshment.rate * t));
      for (double& time : times_) time = t * random.uniform();
      if (fault_ != times_unsorted) std::ranges::sort(times_);
      for (double& z : normals_) z = random.normal();
    }
    fly(fault_, state, t, model.refreshment.angle, times_, normals_);
  }

  void kick(double t) override { numerics::add_scaled(state.velocity, fault_ == kick_sign ? t : -t, force()); }

  void switch_regime(double t) override {
    q_.assign(model.mixture, model.rates, fault_ == rates_from_start && in_step_ ? step_start_ : state.position);
    if (fault_ == euler_for_exponential) return trial(1 / t);
    switch (model.switch_method) {
      case SwitchMethod::uniformization: return uniformize(t);
      case SwitchMethod::closed_form: return redraw(t);
      default: return gillespie(t);
    }
  }

  void drift_for(double t) override {
    numerics::add_scaled(state.position, fault_ == drift_at_half_speed ? t / 2 : t, state.velocity);
    if (fault_ == drift_refreshes_too) refresh_for(t);
  }

  void refresh_for(double t) override {
    auto count = static_cast<double>(random.poisson(model.refreshment.rate * t));
    if (fault_ == refreshment_once_at_most) count = std::min(count, 1.0);
    const double keep = std::pow(std::cos(model.refreshment.angle), count);
    damp(keep, fault_ == refreshment_noise_without_root ? 1 - keep * keep : std::sqrt(1 - keep * keep));
  }

  void thermalise_for(double t) override {
    const auto [rate, angle] = model.refreshment;
    const double friction = fault_ == thermostat_rate_for_friction ? rate : rate * (1 - std::cos(angle));
    if (fault_ == thermostat_by_euler) return damp(1 - friction * t, std::sqrt(2 * friction * t));
    damp(std::exp(-friction * t), std::sqrt(1 - std::exp(-2 * friction * t)));
  }

  void langevin(double h) override {
    q_.assign(model.mixture, model.rates, state.position);
    numerics::add_scaled(state.position, fault_ == langevin_full_drift ? -h : -h / 2, force());
    for (double& x : state.position) {
      const double z = random.normal();
      x += std::sqrt(h) * (fault_ == normal_tails_cut ? std::clamp(z, -3.5, 3.5) : z);
    }
    if (fault_ == langevin_rates_after_move) q_.assign(model.mixture, model.rates, state.position);
    trial(1 / h);
  }

  void step(const Scheme& scheme, double h) override {
    if (scheme.is_langevin()) return langevin(h);
    if (scheme.is_adjusted()) return adjusted_step(scheme, h);
    in_step_ = true;
    flights_in_step_ = 0;
    step_start_ = state.position;
    if (fault_ == unsymmetric_word) {
      for (const Substep substep : {Substep::switching, Substep::flight, Substep::kick}) apply(*this, substep, h);
    } else {
      for (const auto& [substep, fraction] : scheme.stages()) {
        const auto count = static_cast<double>(std::ranges::count(scheme.stages(), substep, &Stage::substep));
        const double t = fault_ == fractions_ignored ? h / count : fraction * h;
        apply(*this, substep, fault_ == full_kick_for_half && substep == Substep::kick ? h : t);
      }
    }
    in_step_ = false;
  }

 private:
  void damp(double keep, double noise) {
    const double shared = random.normal();
    for (double& v : state.velocity)
      v = keep * v + noise * (fault_ == refreshment_noise_shared ? shared : random.normal());
  }

  /// The part of the energy whose change in this substep is work.
  [[nodiscard]] double energy_in(Substep substep) const {
    if (substep == Substep::kick && fault_ != kick_work_left_out)
      return numerics::dot(state.velocity, state.velocity) / 2;
    const bool counts = substep == Substep::drift || (substep == Substep::flight && fault_ != flight_work_left_out) ||
                        (substep == Substep::switching && fault_ == switch_counted_as_work);
    return counts ? model.mixture.potential(state.regime).energy(state.position) : 0;
  }

  void adjusted_step(const Scheme& scheme, double h) {
    State start = state;
    double work = 0;
    for (const auto& [substep, fraction] : scheme.stages()) {
      work -= energy_in(substep);
      apply(*this, substep, fraction * h);
      work += energy_in(substep);
    }
    if (random.uniform() < std::exp(-work)) return;
    if (fault_ == regime_not_restored) start.regime = state.regime;
    for (double& v : start.velocity) v = fault_ == velocity_not_reversed ? v : -v;
    state = start;
  }

  const Vector& force() {
    const bool same_regime = state.regime == cached_at_.regime || fault_ == gradient_kept_after_switch;
    if (same_regime && state.position == cached_at_.position && fault_ != gradient_never_kept) return force_;
    cached_at_ = state;
    model.mixture.potential(state.regime).gradient(state.position, force_);
    const Gaussian* gaussian = model.mixture.gaussian(state.regime);
    if (fault_ == component_factor_transposed && gaussian != nullptr) {
      const Matrix& w = gaussian->whitening();
      for (std::size_t i = 0; i < force_.size(); ++i) {
        force_[i] = 0;
        for (std::size_t j = 0; j < force_.size(); ++j) {
          force_[i] += numerics::dot(w.row(i), w.row(j)) * (state.position[j] - gaussian->mean()[j]);
        }
      }
    }
    return force_;
  }

  /// Fills `row_` with the rates out of the regime, and returns their sum.
  double load_row() {
    row_.resize(q_.regimes());
    double sum = 0;
    for (std::size_t j = 0; j < row_.size(); ++j) {
      sum += row_[j] = fault_ == generator_transposed ? q_.rate(j, state.regime) : q_.rate(state.regime, j);
    }
    return sum;
  }

  /// A move of the chain I + Q / `clock`.
  void trial(double clock) {
    const double exit_rate = load_row();
    if ((fault_ == no_virtual_jumps ? 0 : random.uniform() * clock) < exit_rate)
      state.regime = pick(row_, random.uniform());
  }

  void uniformize(double t) {
    const double eta = q_.largest_exit_rate() * (fault_ == clock_too_slow ? 0.6 : 1);
    for (auto moves = random.poisson(eta * t); moves > 0; --moves) trial(eta);
  }

  void gillespie(double t) {
    for (double exit_rate = load_row(); t > 0 && exit_rate > 0; exit_rate = load_row()) {
      t -= random.exponential() / exit_rate;
      if (t <= 0 && fault_ != overshoot_applied) return;
      if (fault_ == uniform_destination) {
        for (double& rate : row_) rate = rate > 0 ? 1 : 0;
      }
      state.regime = pick(row_, random.uniform());
    }
  }

  void redraw(double t) {
    double c = 0;
    for (const double rate : q_.destination_rates()) c += rate;
    const double chance = fault_ == linear_for_exponential ? c * t : 1 - std::exp(-c * t);
    if (random.uniform() < chance) state.regime = pick(q_.destination_rates(), random.uniform());
  }

  PlantedFault fault_;
  Vector times_;
  Vector normals_;
  Vector force_;
  Vector row_;
  Vector step_start_;
  State cached_at_;
  Generator q_;
  bool in_step_ = false;
  int flights_in_step_ = 0;
};

Stream stream_for(PlantedFault fault, Stream stream) {
  thread_local std::uint64_t blocks_on_this_thread = 0;
  if (fault == seed_plus_index) return {stream.seed + stream.index, 0};
  if (fault == stream_per_thread) return {stream.seed, blocks_on_this_thread++};
  return stream;
}

}  // namespace

verify::Sampler planted_sampler(PlantedFault fault) {
  const verify::Sampler inner = verify::own_sampler(
      "planted", [fault](verify::Trajectory::Context& context) { return std::make_unique<Planted>(context, fault); });
  return {inner.name, [=](const Model& model, Stream stream, std::size_t size) {
            return inner.make(model, stream_for(fault, stream), size);
          }};
}

verify::ConditionalFlight planted_flight(PlantedFault fault) {
  return {"planted", [fault](State& state, auto... rest) { fly(fault, state, rest...); }, false};
}

verify::ConditionalFlight planted_flight_by_jumps(PlantedFault fault) {
  const auto fly_by_jumps = [fault](State& state, double t, double angle, auto... rest) {
    flight_by_jumps(state, t, fault == sine_and_cosine_swapped ? std::numbers::pi / 2 - angle : angle, rest...);
  };
  return {"planted", fly_by_jumps, true};
}

verify::FrameTransform planted_frames(PlantedFault fault) {
  return [fault](const Frame& frame, const Mixture& mixture) {
    std::vector<Component> components = frame.transform(mixture).components();
    for (std::size_t i = 0; fault == determinant_left_out && i < components.size(); ++i) {
      components[i].log_weight = mixture.components()[i].log_weight;
    }
    return Mixture(components);
  };
}

Model planted_model(PlantedFault fault) {
  Model model = lopsided_model(2, 3, RateFamily::gibbs);
  if (fault != weights_ignored && fault != ratio_inverted && fault != densities_normalised) return model;
  model.rates.custom = [fault, mixture = model.mixture](auto, std::span<const double> logs, std::size_t,
                                                        std::size_t to) {
    const auto log_density = [&](std::size_t j) {
      if (fault == weights_ignored) return logs[j] - mixture.components()[j].log_weight;
      return fault == ratio_inverted ? -logs[j] : logs[j] - mixture.gaussian(j)->log_normaliser();
    };
    double sum = 0;
    for (std::size_t j = 0; j < logs.size(); ++j) sum += std::exp(log_density(j) - log_density(to));
    return 1 / sum;
  };
  return model;
}

}  // namespace shmc::test
