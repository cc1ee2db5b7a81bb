// The kernel checker as C++ calls it. python/tests holds its many right and wrong kernels.

#include "shmc/verify/kernel.hpp"

#include <cmath>

#include <gmock/gmock.h>

#include "shmc/error.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

using verify::Promise;

/// Moves each walker alone.
verify::Kernel random_walk(const Model& model, double temperature, std::size_t walkers) {
  const auto advance = [=](verify::Batch& batch) {
    Random random(Stream{batch.seed, 0});
    for (double& x : batch.positions) {
      double here = model.mixture.log_density(std::span(&x, 1));
      for (std::uint64_t step = 0; step < batch.steps; ++step) {
        const double y = x + batch.h * random.normal();
        const double there = model.mixture.log_density(std::span(&y, 1));
        if (temperature * std::log(random.uniform()) < there - here) std::tie(x, here) = std::pair(y, there);
      }
    }
  };
  return {advance, walkers};
}

TEST(BatchedKernel, IsJudgedOnAModelOfTheUsers) {
  const std::vector<Model> models = {
      {.mixture = {gaussian_component(1, {0}, {{1}}), gaussian_component(1, {2}, {{2}})}}};
  const auto judged = [&](double temperature, const verify::Budget& budget) {
    return verify_kernel(random_walk(models[0], temperature, 2), Promise::exact(), models, budget).at(0);
  };
  EXPECT_TRUE(passes(judged(1, budget(2000))));
  EXPECT_TRUE(fails(judged(1.5, {.seed = seed(), .samples = 2000})));
}

TEST(BatchedKernel, IsRefusedAWordOrABatchOfAnotherSize) {
  const std::vector<Model> models = {verify::hostile_model("gaussian", 1, 1)};
  const verify::Kernel shrinking{[](verify::Batch& batch) { batch.positions.pop_back(); }};
  const auto refused = [](const char* cause) { return testing::ThrowsMessage<InputError>(testing::HasSubstr(cause)); };
  EXPECT_THAT([&] { verify_kernel(shrinking, Promise::word("SEBES"), models, {.samples = 100}); }, refused("word"));
  EXPECT_THAT([&] { verify_kernel(shrinking, Promise::order(2), models, {.samples = 100}); }, refused("size"));
}

}  // namespace
}  // namespace shmc::test
