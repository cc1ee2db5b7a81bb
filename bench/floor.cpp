#include "bench/floor.hpp"

#include "lib/ensemble/vector/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "bench/floor.cpp"
#include <benchmark/benchmark.h>
#include <hwy/foreach_target.h>

#include "lib/ensemble/vector/random-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace shmc::detail::HWY_NAMESPACE {

void draw(std::size_t dimension, std::uint64_t refreshments) {
  VectorRandom random({});
  const Rows<double> out;
  for (std::uint64_t n = 0; n < refreshments; n += VectorRandom::batch) {
    for (std::size_t row = 0; row <= dimension; ++row) {
      random.fill(row == 0 ? Law::exponential : Law::normal, out[0]);
      benchmark::DoNotOptimize(out[0]);
    }
  }
}

}  // namespace shmc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace shmc::detail {
HWY_EXPORT(draw);
}

void shmc::bench::draw_refreshments(const std::string& path, std::size_t dimension, std::uint64_t refreshments) {
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (detail::path_name(target) != path) continue;
    detail::for_target(detail::HWY_DISPATCH_TABLE(draw), target)(dimension, refreshments);
  }
}
#endif
