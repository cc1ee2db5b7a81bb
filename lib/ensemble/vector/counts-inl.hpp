// Highway compiles this header once for each instruction set, so its guard toggles.
#if defined(SHMC_VECTOR_COUNTS) == defined(HWY_TARGET_TOGGLE)
#ifdef SHMC_VECTOR_COUNTS
#undef SHMC_VECTOR_COUNTS
#else
#define SHMC_VECTOR_COUNTS
#endif

#include "lib/ensemble/vector/lanes-inl.hpp"
#include "lib/substep/limits.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

/// Counts for each lane what a `Chain` would count for itself.
class VectorCounts {
 public:
  using Counts = Block::Counts;

  VectorCounts(const Lanes& state, std::size_t size) : regimes_(state.regime[0]), lanes_(size) {
    for (std::size_t n = 0; n < size; ++n) placed(n);
  }

  [[nodiscard]] const Counts& of(std::size_t n) const { return lanes_[n].counts; }

  void placed(std::size_t n) {
    lanes_[n].regime = regimes_[n];
    lanes_[n].force_known_in = -1;
  }
  void moved() {
    for (Lane& lane : lanes_) lane.force_known_in = -1;
  }
  void kicked() {
    for (Lane& lane : lanes_) lane.counts.gradients += std::exchange(lane.force_known_in, lane.regime) != lane.regime;
  }
  void switched() {
    for (std::size_t n = 0; n < lanes_.size(); ++n) {
      lanes_[n].counts.switches += std::exchange(lanes_[n].regime, regimes_[n]) != regimes_[n];
    }
  }
  void began_trial() {
    for (Lane& lane : lanes_) lane.switches_before_trial = lane.counts.switches;
  }
  void rejected(std::size_t n, double work) {
    if (n >= lanes_.size()) return;
    Counts& counts = lanes_[n].counts;
    ++counts.rejections;
    if (is_unstable(work)) ++counts.unstable_proposals;
    counts.switches = lanes_[n].switches_before_trial;
    placed(n);
  }

 private:
  struct Lane {
    Counts counts;
    std::int64_t regime = 0;
    std::int64_t force_known_in = -1;
    std::uint64_t switches_before_trial = 0;
  };

  const std::int64_t* regimes_;
  std::vector<Lane> lanes_;
};

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
