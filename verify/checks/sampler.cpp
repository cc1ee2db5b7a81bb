#include "shmc/verify/sampler.hpp"

#include <utility>
#include <vector>

#include "verify/checks/provenance.hpp"

namespace shmc::verify {

struct Trajectory::Context {
  /// One use of a substep of the library's.
  struct Loan {
    Provenance::Routine part;
    double t;
    State before;
  };

  Model model;
  Random random;
  Chain library;
  Provenance* record = nullptr;
  bool listing = false;  ///< whether `loans` is being kept
  std::vector<Loan> loans{};
  MetropolisTest test{};
};

namespace {

bool same(const State& a, const State& b) {
  return a.position == b.position && a.velocity == b.velocity && a.regime == b.regime;
}

/// Runs a substep of the library's on a state.
void borrow(Trajectory::Context& context, Provenance::Routine part, void (Chain::*substep)(double), State& state,
            double t) {
  if (context.record != nullptr) context.record->borrowed[part] = true;
  if (context.listing) context.loans.push_back({part, t, state});
  context.library.set_state(state);
  (context.library.*substep)(t);
  state = context.library.state();
}

class OwnBlock final : public Block {
 public:
  OwnBlock(const TrajectoryFactory& factory, const Model& model, Stream stream, std::size_t size)
      : context_{model, Random({stream.seed, stream.index, 0}), Chain(model, {stream.seed, stream.index, 1})} {
    const std::size_t d = model.mixture.dimension();
    states_ = {size, Matrix(d, size), Matrix(d, size), std::vector<std::int64_t>(size)};
    for (std::size_t n = 0; n < size; ++n) trajectories_.push_back(factory(context_));
  }

  void flight(double t) override { each(Provenance::flight, &Trajectory::flight, t); }
  void kick(double t) override { each(Provenance::kick, &Trajectory::kick, t); }
  void switch_regime(double t) override { each(Provenance::switching, &Trajectory::switch_regime, t); }
  void langevin(double h) override { each(Provenance::langevin, &Trajectory::langevin, h); }
  void drift_for(double t) override { each(Provenance::drift, &Trajectory::drift_for, t); }
  void refresh_for(double t) override { each(Provenance::refreshment, &Trajectory::refresh_for, t); }
  void thermalise_for(double t) override { each(Provenance::thermostat, &Trajectory::thermalise_for, t); }
  void advance(const Scheme& scheme, double h, std::uint64_t steps) override {
    if (context_.record != nullptr) context_.record->own = true;
    for (const auto& trajectory : trajectories_) {
      for (std::uint64_t n = 0; n < steps; ++n) trajectory->step(scheme, h);
    }
  }

  const States& states() override {
    for (std::size_t n = 0; n < states_.size; ++n) states_.write(n, trajectories_[n]->state);
    return states_;
  }
  void set_state(std::size_t n, const State& state) override { trajectories_.at(n)->state = state; }

  void keep(Provenance& record) { context_.record = &record; }

 private:
  // An override may hand most calls on to the library, so each is watched until one is seen to do more than that.
  void each(Provenance::Routine part, void (Trajectory::*substep)(double), double t) {
    for (const auto& trajectory : trajectories_) {
      context_.listing = context_.record != nullptr && !context_.record->own;
      if (context_.listing) before_ = trajectory->state;
      (*trajectory.*substep)(t);
      if (!std::exchange(context_.listing, false)) continue;
      const auto& loans = context_.loans;
      context_.record->own = !(loans.size() == 1 && loans[0].part == part && loans[0].t == t &&
                               same(loans[0].before, before_) && same(context_.library.state(), trajectory->state));
      context_.loans.clear();
    }
  }

  State before_;
  Trajectory::Context context_;
  std::vector<std::unique_ptr<Trajectory>> trajectories_;
  States states_;
};

}  // namespace

Trajectory::Trajectory(Context& context)
    : state(starting_state(context.model)), model(context.model), random(context.random), context_(context) {}

void Trajectory::flight(double t) { borrow(context_, Provenance::flight, &Chain::flight, state, t); }

void Trajectory::kick(double t) { borrow(context_, Provenance::kick, &Chain::kick, state, t); }

void Trajectory::switch_regime(double t) { borrow(context_, Provenance::switching, &Chain::switch_regime, state, t); }

void Trajectory::langevin(double h) { borrow(context_, Provenance::langevin, &Chain::langevin, state, h); }

void Trajectory::drift_for(double t) { borrow(context_, Provenance::drift, &Chain::drift_for, state, t); }

void Trajectory::refresh_for(double t) { borrow(context_, Provenance::refreshment, &Chain::refresh_for, state, t); }

void Trajectory::thermalise_for(double t) {
  borrow(context_, Provenance::thermostat, &Chain::thermalise_for, state, t);
}

void Trajectory::step(const Scheme& scheme, double h) {
  if (scheme.is_langevin()) return langevin(h);
  if (!scheme.is_adjusted()) return shmc::step(*this, scheme.stages(), h);
  if (context_.record != nullptr) context_.record->borrowed[Provenance::adjustment] = true;
  const auto run = [this](Substep substep, double t) { apply(*this, substep, t); };
  context_.test.step(model, state, scheme.stages(), h, run, random);
}

std::string Provenance::borrowed_parts() const {
  constexpr std::array<const char*, parts> names{"E", "B", "S", "Langevin step", "A", "R", "O", "Metropolis test"};
  std::string list;
  for (std::size_t part = 0; part < parts; ++part) {
    if (borrowed[part]) list.append(list.empty() ? "" : ", ").append(names[part]);
  }
  return list;
}

void trace(Block& block, Provenance& record) {
  if (auto* own = dynamic_cast<OwnBlock*>(&block)) return own->keep(record);
  record.own = true;
}

Sampler library_sampler(const std::string& path) {
  return {path, [path](const Model& model, Stream stream, std::size_t size) {
            return make_block(model, stream, size, path);
          }};
}

Sampler own_sampler(std::string name, TrajectoryFactory factory) {
  return {std::move(name), [factory = std::move(factory)](const Model& model, Stream stream, std::size_t size) {
            return std::make_unique<OwnBlock>(factory, model, stream, size);
          }};
}

}  // namespace shmc::verify
