#include "lib/ensemble/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/ensemble/vector/block.cpp"
#include <hwy/foreach_target.h>

#include "lib/ensemble/paths.hpp"
#include "lib/ensemble/vector/adjustment-inl.hpp"
#include "lib/ensemble/vector/counts-inl.hpp"
#include "lib/ensemble/vector/flight-inl.hpp"
#include "lib/ensemble/vector/gaussians-inl.hpp"
#include "lib/ensemble/vector/switching-inl.hpp"
#include "lib/scheme/reversible.hpp"
#include "lib/substep/refreshment.hpp"
#include "lib/substep/trial.hpp"
#include "shmc/model/cancellation.hpp"
#include "shmc/substep/switching.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

template <Dimension D>
class VectorBlock final : public Block {
 public:
  VectorBlock(D d, const Model& model, Stream stream, std::size_t size)
      : d_(d),
        model_(model),
        has_formulas_(!model.mixture.is_gaussian()),
        shuffles_(unrolled && model.mixture.regimes() <= lanes && !has_formulas_),
        stream_(stream),
        noise_(substream_of(stream, Substream::diffusion)),
        lane_random_(substream_of(stream, Substream::lane_by_lane)),
        lanes_(d, size),
        potentials_(d, model.mixture),
        pair_(model.mixture),
        shuffled_(model.mixture),
        rates_(model),
        flight_(model, stream, lanes_),
        switching_(model, stream, lanes_),
        states_(blank_states(d, size)) {
    const State start = starting_state(model);
    for (std::size_t n = 0; n < lanes_.count; ++n) write(n, start);
    constexpr double never = 1e300;  // in a tiny block, events in the padding would be much of the work
    for (std::size_t n = size; n < widest; ++n) lanes_.rows[Lanes::wait][n] = lanes_.rows[Lanes::hazard][n] = never;
  }

  void flight(double t) override {
    flight_.run<true>(d_, lanes_, t);
    moved();
  }

  void drift_for(double t) override {
    require_duration(t);
    for (std::size_t k = 0; k < d_; ++k) add_multiple(position(k), t, velocity(k), lanes_.count);
    moved();
  }

  void refresh_for(double t) override { flight_.run<false>(d_, lanes_, t); }

  void thermalise_for(double t) override {
    require_duration(t);
    const auto [keep, noise] = thermostat_damping(model_.refreshment, t);
    for (std::size_t k = 0; k < d_; ++k) {
      scale_and_add(velocity(k), keep, noise_.take(lanes_.count, Law::normal, noise), lanes_.count);
    }
  }

  void kick(double t) override { descend(t, velocity(0)); }

  void switch_regime(double t) override {
    require_duration(t);
    if (model_.mixture.regimes() == 1) return;
    choose_regimes(t);
    if (counts_) counts_->switched();
  }

  // The force and the rates are both those of the old state.
  void langevin(double h) override {
    require_duration(h);
    choose_euler_regimes(h);
    descend(h / 2, position(0));
    std::copy_n(next_regime_[0], lanes_.count, lanes_.regime[0]);
    if (counts_) counts_->switched();
    for (std::size_t k = 0; k < d_; ++k) {
      add_multiple(position(k), 1, noise_.take(lanes_.count, Law::normal, std::sqrt(h)), lanes_.count);
    }
    moved();
  }

  void advance(const Scheme& scheme, double h, std::uint64_t steps) override {
    if (scheme.is_langevin()) {
      for (std::uint64_t n = 0; n < steps; ++n) langevin(h);
    } else if (scheme.is_adjusted()) {
      if (!adjustment_) adjustment_ = std::make_unique<VectorAdjustment>(model_.mixture, stream_);
      for (std::uint64_t n = 0; n < steps; ++n) adjusted_step(scheme.stages(), h);
    } else if (counts_) {  // a merged S could hide a switch and its return
      for (std::uint64_t n = 0; n < steps; ++n) step(*this, scheme.stages(), h);
    } else {
      scheme.for_each_merged_stage(steps, [&](Stage stage) { apply(*this, stage.substep, stage.fraction * h); });
    }
  }

  const States& states() override {
    for (std::size_t k = 0; k < d_; ++k) {
      std::copy_n(position(k), states_.size, states_.position.row(k).data());
      std::copy_n(velocity(k), states_.size, states_.velocity.row(k).data());
    }
    std::copy_n(lanes_.regime[0], states_.size, states_.regime.data());
    return states_;
  }

  void set_state(std::size_t n, const State& state) override {
    require(n < states_.size, "the block has no trajectory of index ", n);
    require_fits(state, model_.mixture);
    write(n, state);
    if (counts_) counts_->placed(n);
  }

  Counts counts_of(std::size_t n) override {
    require(n < states_.size, "the block has no trajectory of index ", n);
    if (!counts_) counts_ = std::make_unique<VectorCounts>(lanes_, states_.size);
    return counts_->of(n);
  }

 private:
  static constexpr bool unrolled = std::is_class_v<D>;

  [[nodiscard]] double* position(std::size_t k) const { return lanes_.rows[Lanes::position + k]; }
  [[nodiscard]] double* velocity(std::size_t k) const { return position(d_ + k); }

  void moved() {
    rates_are_current_ = pair_is_current_ = false;
    if (!shuffles_) potentials_.forget(lanes_);
    if (counts_) counts_->moved();
  }

  void update_rates() {
    if (!std::exchange(rates_are_current_, true)) rates_.update(potentials_, lanes_);
  }

  /// Hands `use` the quickest form of the mixture.
  template <std::invocable<VectorPotentials<D>&> Use>
  void with_potentials(Use use) {
    if constexpr (unrolled) {
      if (shuffles_) return model_.mixture.regimes() <= 2 ? use(pair_) : use(shuffled_);
    }
    use(potentials_);
  }

  template <std::invocable<VectorPotentials<D>&> Use>
  void with_forces(Use use) {
    cancellation_point();  // here, since every step of every scheme comes this way
    with_potentials(use);
    if (counts_) counts_->kicked();
  }

  void descend(double t, double* target) {
    with_forces([&](auto& potentials) HWY_ATTR { potentials.descend(lanes_, t, target); });
  }

  void kick_with_work(double t, double energy_factor) {
    with_forces([&](auto& potentials)
                    HWY_ATTR { potentials.kick_with_work(lanes_, t, energy_factor, adjustment_->work()); });
  }

  void add_energy_to_work(double factor) {
    with_potentials([&](auto& potentials) HWY_ATTR { potentials.add_energy(lanes_, factor, adjustment_->work()); });
  }

  // As `MetropolisTest::step`. A kick before the first move in a regime, or after the last, gives that energy too.
  void adjusted_step(std::span<const Stage> stages, double h) {
    VectorAdjustment& test = *adjustment_;
    test.remember(d_, lanes_);
    if (counts_) counts_->began_trial();
    bool moving = false;
    bool at_start = true;
    bool kept_table = false;
    for (std::size_t i = 0; i < stages.size(); ++i) {
      const auto [substep, fraction] = stages[i];
      switch (substep) {
        case Substep::flight:
        case Substep::drift:
          if (std::exchange(at_start, false) && rates_are_current_ && rates_.bounded_in_advance()) {
            test.remember_table(rates_.table(), lanes_.count);
            kept_table = true;
          }
          if (!std::exchange(moving, true)) add_energy_to_work(-1);
          break;
        case Substep::kick: {
          const bool was_moving = std::exchange(moving, moves_before_a_switch(stages.subspan(i + 1)));
          kick_with_work(fraction * h, (was_moving ? 1 : 0) - (moving ? 1 : 0));
          continue;
        }
        case Substep::switching:
          if (std::exchange(moving, false)) add_energy_to_work(1);
          if (model_.rates.custom)
            for_each_position([&](std::size_t, const Vector& x) { require_reversible(model_, x); });
          break;
        case Substep::refreshment:
        case Substep::thermostat: break;
      }
      apply(*this, substep, fraction * h);
    }
    if (moving) add_energy_to_work(1);
    take_back(test.judge(d_, lanes_), kept_table);
  }

  void take_back(std::span<const std::uint16_t> rejected, bool kept_table) {
    const VectorAdjustment& test = *adjustment_;
    if (counts_) {
      for (const std::size_t n : rejected) counts_->rejected(n, test.work()[n]);
    }
    rates_are_current_ = rates_are_current_ && kept_table;
    if (!rates_are_current_ && shuffles_) return;
    for (const std::size_t n : rejected) {
      potentials_.forget(n);
      if (rates_are_current_) test.restore_table(n, rates_.table());
    }
  }

  void write(std::size_t n, const State& state) {
    for (std::size_t k = 0; k < d_; ++k) {
      position(k)[n] = state.position[k];
      velocity(k)[n] = state.velocity[k];
    }
    lanes_.regime[0][n] = static_cast<std::int64_t>(state.regime);
    rates_are_current_ = pair_is_current_ = false;
    potentials_.forget(n);
  }

  void for_each_position(const std::function<void(std::size_t lane, const Vector& x)>& visit) const {
    Vector x(d_);
    for (std::size_t n = 0; n < states_.size; ++n) {
      for (std::size_t k = 0; k < d_; ++k) x[k] = position(k)[n];
      visit(n, x);
    }
  }

  void switch_each_lane(std::int64_t* out, const std::function<std::size_t(const Generator&, std::size_t)>& move) {
    Generator q(Matrix(1, 1));
    for_each_position([&](std::size_t n, const Vector& x) {
      q.assign(model_.mixture, model_.rates, x);
      out[n] = static_cast<std::int64_t>(move(q, static_cast<std::size_t>(lanes_.regime[0][n])));
    });
  }

  template <PairOfDensities Densities>
  void switch_in_pair(const Densities& densities, const double* rows, double t) {
    if (pairwise_on_two_regimes(model_.rates.family)) {
      return switching_(TwoRegimeRates<Densities, true>(densities, rows, model_.rates), lanes_, t, false);
    }
    switching_(TwoRegimeRates<Densities, false>(densities, rows, model_.rates), lanes_, t, false);
  }

  void choose_regimes(double t) {
    if (!rates_.bounded_in_advance()) update_rates();
    const auto algorithm = switching_.algorithm(rates_, t);
    if (algorithm == VectorSwitching::Algorithm::lane_by_lane) {
      return switch_each_lane(lanes_.regime[0], [&](const Generator& q, std::size_t regime) {
        return shmc::switch_regime(q, regime, t, lane_random_, model_.switch_method);
      });
    }
    const bool closed_form = algorithm == VectorSwitching::Algorithm::closed_form;
    if (model_.mixture.regimes() == 2 && !closed_form) {
      if constexpr (unrolled) {
        if (shuffles_) return switch_in_pair(pair_.densities(), position(0), t);
      }
      if (has_formulas_ && rates_.bounded_in_advance() &&
          !adjustment_) {  // an adjusted step keeps `rates_` through a rejection
        if (!std::exchange(pair_is_current_, true)) {
          for (std::size_t j = 0; j < 2; ++j) potentials_.log_density(lanes_, j, pair_logs_[j]);
        }
        return switch_in_pair(TabulatedPair(), pair_logs_[0], t);
      }
    }
    update_rates();
    switching_(rates_, lanes_, t, closed_form);
  }

  void choose_euler_regimes(double h) {
    if (!rates_.bounded_in_advance()) update_rates();
    if (!rates_.usable()) {
      return switch_each_lane(next_regime_[0], [&](const Generator& q, std::size_t regime) {
        return euler_switch(q, regime, h, lane_random_);
      });
    }
    update_rates();
    const double* uniforms = noise_.take(lanes_.count, Law::uniform);
    const Real per_step = all(1 / h);
    Real largest = all(0);
    for (std::size_t n = 0; n < lanes_.count; n += lanes) {
      const Integer from = hn::Load(integers, lanes_.regime[0] + n);
      const Real exit_rate = rates_.total(n, from, false);
      const Real u = load(uniforms + n);
      const auto leaves = hn::RebindMask(integers, u * per_step < exit_rate);
      hn::Store(hn::IfThenElse(leaves, rates_.destination(n, from, false, u, per_step), from), integers,
                next_regime_[0] + n);
      if (n < states_.size)
        largest = hn::Max(largest, hn::IfThenElseZero(hn::FirstN(reals, states_.size - n), exit_rate));
    }
    require_langevin_probability(hn::GetLane(hn::MaxOfLanes(reals, largest)), h);
  }

  D d_;
  Model model_;
  bool has_formulas_;
  bool shuffles_;
  Stream stream_;
  LaneVariates noise_;  // for Langevin and O
  Random lane_random_;
  Lanes lanes_;
  VectorPotentials<D> potentials_;
  ShuffledGaussians<unrolled ? D{} : 1, true> pair_;  // these two are used only if unrolled
  ShuffledGaussians<unrolled ? D{} : 1, false> shuffled_;
  VectorRates rates_;
  bool rates_are_current_ = false;
  Rows<double> pair_logs_{2};  // of the densities of two formulas
  bool pair_is_current_ = false;
  VectorFlight flight_;
  VectorSwitching switching_;
  std::unique_ptr<VectorAdjustment> adjustment_;  // these two are made when first needed
  std::unique_ptr<VectorCounts> counts_;
  Rows<std::int64_t> next_regime_;
  States states_;
};

template <std::size_t N = 1>
std::unique_ptr<Block> make_in_dimension(const Model& model, Stream stream, std::size_t size) {
  const std::size_t d = model.mixture.dimension();
  if constexpr (N > largest_unrolled || lanes == 1) {
    return std::unique_ptr<Block>(new VectorBlock(d, model, stream, size));
  } else {
    if (d != N) return make_in_dimension<N + 1>(model, stream, size);
    return std::unique_ptr<Block>(new VectorBlock(std::integral_constant<std::size_t, N>(), model, stream, size));
  }
}

std::unique_ptr<Block> make_vector_block(const Model& model, Stream stream, std::size_t size) {
  return make_in_dimension(model, stream, size);
}

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shmc::detail {

HWY_EXPORT(make_vector_block);

std::vector<Path> vector_paths() {
  std::vector<Path> paths;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (!paths.empty() && paths.back().name == path_name(target)) continue;  // NEON comes with and without AES
    paths.push_back({path_name(target), for_target(HWY_DISPATCH_TABLE(make_vector_block), target)});
  }
  return paths;
}

}  // namespace shmc::detail
#endif
