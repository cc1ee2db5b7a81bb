#include "shmc/verify/sampler.hpp"

#include <vector>

namespace shmc::verify {

struct Trajectory::Context {
  Model model;
  Random random;
  Chain library;
};

namespace {

class OwnBlock final : public Block {
 public:
  OwnBlock(const TrajectoryFactory& factory, const Model& model, Stream stream, std::size_t size)
      : context_{model, Random({stream.seed, stream.index, 0}), Chain(model, {stream.seed, stream.index, 1})} {
    const std::size_t d = model.mixture.dimension();
    states_ = {size, Matrix(d, size), Matrix(d, size), std::vector<std::int64_t>(size)};
    for (std::size_t n = 0; n < size; ++n) trajectories_.push_back(factory(context_));
  }

  void flight(double t) override { each(&Trajectory::flight, t); }
  void kick(double t) override { each(&Trajectory::kick, t); }
  void switch_regime(double t) override { each(&Trajectory::switch_regime, t); }
  void langevin(double h) override { each(&Trajectory::langevin, h); }
  void advance(const Scheme& scheme, double h, std::uint64_t steps) override {
    for (const auto& trajectory : trajectories_) {
      for (std::uint64_t n = 0; n < steps; ++n) trajectory->step(scheme, h);
    }
  }

  const States& states() override {
    for (std::size_t n = 0; n < states_.size; ++n) states_.write(n, trajectories_[n]->state);
    return states_;
  }
  void set_state(std::size_t n, const State& state) override { trajectories_.at(n)->state = state; }

 private:
  void each(void (Trajectory::*substep)(double), double t) {
    for (const auto& trajectory : trajectories_) (*trajectory.*substep)(t);
  }

  Trajectory::Context context_;
  std::vector<std::unique_ptr<Trajectory>> trajectories_;
  States states_;
};

}  // namespace

Trajectory::Trajectory(Context& context)
    : state(starting_state(context.model)), model(context.model), random(context.random), library_(context.library) {}

template <class Action>
void Trajectory::use_library(Action action) {
  library_.set_state(state);
  action();
  state = library_.state();
}

void Trajectory::flight(double t) {
  use_library([&] { library_.flight(t); });
}

void Trajectory::kick(double t) {
  use_library([&] { library_.kick(t); });
}

void Trajectory::switch_regime(double t) {
  use_library([&] { library_.switch_regime(t); });
}

void Trajectory::langevin(double h) {
  use_library([&] { library_.langevin(h); });
}

void Trajectory::step(const Scheme& scheme, double h) {
  if (scheme.is_langevin()) return langevin(h);
  shmc::step(*this, scheme.stages(), h);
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
