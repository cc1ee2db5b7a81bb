#include "lib/ensemble/paths.hpp"
#include "lib/require.hpp"
#include "shmc/model/cancellation.hpp"
#include "shmc/scheme/chain.hpp"

namespace shmc::detail {
namespace {

class ScalarBlock final : public Block {
 public:
  ScalarBlock(const Model& model, Stream stream, std::size_t size)
      : states_(blank_states(model.mixture.dimension(), size)) {
    chains_.reserve(size);
    for (stream.part = 0; stream.part < size; ++stream.part) chains_.emplace_back(model, stream);
  }

  void flight(double t) override {
    for (Chain& chain : chains_) chain.flight(t);
  }
  void kick(double t) override {
    for (Chain& chain : chains_) chain.kick(t);
  }
  void switch_regime(double t) override {
    for (Chain& chain : chains_) chain.switch_regime(t);
  }
  void drift_for(double t) override {
    for (Chain& chain : chains_) chain.drift_for(t);
  }
  void refresh_for(double t) override {
    for (Chain& chain : chains_) chain.refresh_for(t);
  }
  void thermalise_for(double t) override {
    for (Chain& chain : chains_) chain.thermalise_for(t);
  }
  void langevin(double h) override {
    for (Chain& chain : chains_) chain.langevin(h);
  }
  void advance(const Scheme& scheme, double h, std::uint64_t steps) override {
    for (Chain& chain : chains_) chain.advance(scheme, h, steps);
  }

  const States& states() override {
    cancellation_point();
    for (std::size_t n = 0; n < chains_.size(); ++n) states_.write(n, chains_[n].state());
    return states_;
  }
  void set_state(std::size_t n, const State& state) override {
    require(n < chains_.size(), "the block has no trajectory of index ", n);
    chains_[n].set_state(state);
  }
  Counts counts_of(std::size_t n) override {
    require(n < chains_.size(), "the block has no trajectory of index ", n);
    const Chain& chain = chains_[n];
    return {chain.switches(), chain.gradient_evaluations(), chain.rejections(), chain.unstable_proposals()};
  }

 private:
  std::vector<Chain> chains_;
  States states_;
};

}  // namespace

Path scalar_path() {
  return {"scalar", [](const Model& model, Stream stream, std::size_t size) -> std::unique_ptr<Block> {
            return std::make_unique<ScalarBlock>(model, stream, size);
          }};
}

}  // namespace shmc::detail
