#include <algorithm>

#include "lib/tests/examples.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

std::vector<Observable> probes() {
  return {squared_norm(), observable([](const State& s) { return s.position[0] * s.velocity.back(); }),
          observable([](const State& s) { return s.position.back() * static_cast<double>(s.regime + 1); })};
}

auto digits(const Tally& tally) {
  Vector all{static_cast<double>(tally.diverged)};
  for (const Moments& m : tally.moments)
    all.insert(all.end(), {static_cast<double>(m.count), m.mean, m.squared_deviations});
  return all;
}

TEST(Moments, MergeInAnyGrouping) {
  Moments left;
  Moments right;
  for (const double value : {1.0, 2.0}) left.add(value);
  for (const double value : {4.0, 8.0, 15.0}) right.add(value);
  left.merge(right);
  left.merge({});
  EXPECT_EQ(left.count, 5U);
  EXPECT_DOUBLE_EQ(left.mean, 6);
  EXPECT_DOUBLE_EQ(left.variance(), 130.0 / 4);
  EXPECT_DOUBLE_EQ(left.standard_error(), std::sqrt(6.5));
  EXPECT_TRUE(std::isnan(Moments{1, 3, 0}.variance()));
}

TEST(EnsembleThreads, LeaveTheDigitsAsTheyAre) {
  for (const std::string& path : available_paths()) {
    const Ensemble ensemble(
        overlapping(2, 3), Scheme("SEBES"),
        {.h = 0.4, .steps = 3, .averaged_steps = 2, .trajectories = 2001, .seed = seed(), .path = path}, probes());
    const Tally alone = ensemble.run(1);
    EXPECT_EQ(alone.moments[0].count, 2001U);
    EXPECT_EQ(digits(ensemble.run(2)), digits(alone)) << path;
    EXPECT_EQ(digits(ensemble.run(5)), digits(alone)) << path;
    Tally shared_out;
    for (const Tally& tally : ensemble.run_blocks(0, 3, 2)) shared_out.merge(tally);
    for (const Tally& tally : ensemble.run_blocks(3, ensemble.blocks() - 3, 3)) shared_out.merge(tally);
    EXPECT_EQ(digits(shared_out), digits(alone)) << path;
  }
}

TEST(EnsembleThreads, PassOnWhatAnObservableThrows) {
  const auto broken = observable([](const State&) -> double { throw InputError("my observable"); });
  const Ensemble ensemble(overlapping(1, 2), Scheme("SEBES"), {.h = 0.4, .trajectories = 2000}, {broken});
  EXPECT_THAT([&] { return ensemble.run(2); }, refused("my observable"));
}

TEST(Ensemble, AveragesEachStepAfterTheBurnIn) {
  // In a flat potential without refreshments, x = t: steps 3 to 6 of length 1/2 average 2.25.
  const auto flat = make_potential(
      1, [](auto) { return 0.0; }, [](auto, auto out) { out[0] = 0; });
  const Model model{.mixture = {Component{0, flat}}, .refreshment = {.rate = 0}, .start = {.velocity = {1}}};
  const auto x = observable([](const State& s) { return s.position[0]; });
  Vector reported;
  const Tally tally =
      Ensemble(model, Scheme("EBE"), {.h = 0.5, .steps = 2, .averaged_steps = 4, .trajectories = 700}, {x})
          .run(1, [&](double done) { reported.push_back(done); });
  EXPECT_EQ(tally.moments[0].mean, 2.25);
  EXPECT_TRUE(std::ranges::is_sorted(reported));
  EXPECT_EQ(reported.back(), 1);
}

TEST(Ensemble, CountsDivergedTrajectoriesAndKeepsThemOutOfTheMean) {
  // At h = 8σ a step multiplies x by about 60: after 20 steps it is huge yet finite, and after 400 it is NaN.
  for (const std::string& path : available_paths()) {
    for (const RateFamily family : {RateFamily::gibbs, RateFamily::density, RateFamily::barker}) {
      for (const std::size_t m : {2U, 3U}) {
        for (const std::uint64_t steps : {20U, 400U}) {
          const Tally tally =
              Ensemble(overlapping(2, m, family), Scheme("SEBES"),
                       {.h = 8, .steps = steps, .trajectories = 11, .seed = seed(), .path = path}, probes())
                  .run(1);
          EXPECT_EQ(tally.diverged, 11U) << path << ' ' << name(family) << ' ' << steps;
          EXPECT_EQ(tally.moments[0].count, 0U);
        }
      }
    }
  }
}

struct Case {
  Model model;
  std::string scheme;
};

// Each unrolled dimension and the general one; one, two, a few and many regimes; every family and scheme.
std::vector<Case> cases() {
  using enum RateFamily;
  return {{overlapping(1, 1), "EBE"},
          {overlapping(4, 1), "BEB"},
          {overlapping(2, 2, density), "SEBES"},
          {overlapping(3, 2, gibbs), "SBEBS"},
          {overlapping(1, 2, metropolis), "BESEB"},
          {overlapping(2, 3, barker), "BSESB"},
          {overlapping(5, 6, gibbs), "ESBSE"},
          {overlapping(2, 11, metropolis), "EBSBE"},
          {overlapping(3, 9, density), "SEBSBES"},
          {overlapping(3, 3, density), "langevin"}};
}

Tally run(const Case& c, const std::string& path, std::uint64_t trajectories, std::uint64_t run_seed) {
  return Ensemble(c.model, Scheme(c.scheme),
                  {.h = 0.6, .steps = 5, .trajectories = trajectories, .seed = run_seed, .path = path}, probes())
      .run(1);
}

TEST(Paths, Avx2AndAvx512PrintTheSameDigits) {
  if (std::ranges::count(available_paths(), "avx512") == 0) GTEST_SKIP() << "this processor has no AVX-512";
  for (const Case& c : cases()) {
    EXPECT_EQ(digits(run(c, "avx2", 1003, seed())), digits(run(c, "avx512", 1003, seed()))) << c.scheme;
  }
}

TEST(Paths, AgreeInLaw) {
  std::vector<std::string> vector_paths = available_paths();
  vector_paths.pop_back();
  const double z = critical_z(static_cast<double>(cases().size() * vector_paths.size() * probes().size()));
  for (const Case& c : cases()) {
    const Tally scalar = run(c, "scalar", 15000, derive_seed(seed(), "scalar"));
    for (const std::string& path : vector_paths) {
      const Tally vector = run(c, path, 15000, derive_seed(seed(), path));
      for (std::size_t j = 0; j < scalar.moments.size(); ++j) {
        const double error = std::hypot(scalar.moments[j].standard_error(), vector.moments[j].standard_error());
        EXPECT_NEAR(vector.moments[j].mean, scalar.moments[j].mean, z * error)
            << c.scheme << " on " << path << ", observable " << j << "\nrepeat: " << repeat();
      }
    }
  }
}

}  // namespace
}  // namespace shmc::test
