// The bias study through its public header. Most tests replace the sampler by an executor that returns chosen biases,
// so that the right advice is known exactly.

#include "shmc/study/bias.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <functional>

#include "experiments/study/tests/findings.hpp"

namespace shmc::study {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::IsEmpty;
using ::testing::Not;
using enum FindingKind;
using verify::Remedy;
using Kind = verify::spectral::Statistic::Kind;
using Bias = std::function<double(double h)>;

NamedModel normal(double variance = 1) { return {"normal", {.mixture = {gaussian_component(1, {0}, {{variance}})}}}; }

/// Equal unit Gaussians at ± `distance` / 2.
NamedModel two_modes(double distance) {
  return {"two",
          {.mixture = {gaussian_component(1, {-distance / 2}, {{1}}), gaussian_component(1, {distance / 2}, {{1}})}}};
}

/// Gives the observable the mean 1 + bias(h) and this error, and each watched regime this share.
Executor giving(const Bias& bias, double error, double share = 1) {
  return {.run = [=](const std::vector<Job>& jobs) {
    std::vector<Tally> tallies;
    for (const Job& job : jobs) {
      const std::uint64_t count = job.ensemble.settings().trajectories;
      const auto n = static_cast<double>(count);
      Tally& tally = tallies.emplace_back(Tally{std::vector<Moments>(4, {count, share, 0})});
      tally.moments[0] = {count, 1 + bias(job.ensemble.settings().h), error * error * n * (n - 1)};
    }
    return tallies;
  }};
}

/// On N(0, 1), where the step sizes run from 1.2 to 0.4.
BiasStudy study_with(const Bias& bias, double error, double tolerance, const char* scheme = "SEBES") {
  return study_bias(normal(), {.schemes = {Scheme(scheme)}, .tolerance = tolerance}, {}, giving(bias, error));
}

Recommendation advice(const BiasStudy& study) { return study.curves.at(0).recommendation.value(); }
auto option(const std::string& name) { return Field(&Remedy::option, name); }
double quadratic(double h) { return -h * h / 4; }
double none(double /*h*/) { return 0; }

TEST(BiasAdvice, IsTheLargestStepWithinTheTolerance) {
  const BiasStudy study = study_with(quadratic, 1e-6, 0.08);
  EXPECT_EQ(advice(study).h, 0.56);  // √0.32 = 0.566
  EXPECT_NEAR(advice(study).gradients_per_time, 1 / 0.56, 1e-12);
  EXPECT_FALSE(advice(study).extrapolated || advice(study).largest_tried || advice(study).noise_limited);
  EXPECT_THAT(study.warnings, IsEmpty());
  EXPECT_TRUE(advice(study_with(quadratic, 1e-6, 1e-3)).extrapolated);
  EXPECT_TRUE(advice(study_with(quadratic, 1e-6, 10)).largest_tried);

  const BiasStudy noisy = study_with(quadratic, 0.3, 0.08);
  EXPECT_TRUE(advice(noisy).noise_limited && advice(noisy).h < 0.56);
  EXPECT_THAT(kinds_of(noisy.findings), ElementsAre(limited_by_noise));
  EXPECT_THAT(noisy.findings.at(0).remedies, ElementsAre(Remedy{"trajectories", 16384.0}));
}

TEST(BiasAdvice, IsNotFooledWhereTheBiasChangesSign) {
  // h² - h⁴ first reaches 0.1 at h = 0.336, and is 0 again at h = 1.
  EXPECT_EQ(advice(study_with([](double h) { return h * h * (1 - h * h); }, 1e-6, 0.1)).h, 0.33);
}

TEST(BiasAdvice, TakesABiasLostInSmallNoiseAsAGoodAnswer) {
  const BiasStudy study = study_with([](double h) { return 0.01 * std::cos(40 * h); }, 0.01, 0.5);
  EXPECT_TRUE(advice(study).largest_tried);
  EXPECT_FALSE(study.curves[0].order);
  EXPECT_THAT(study.warnings, IsEmpty());
}

TEST(BiasAdvice, IsWithheldWhenASignificantBiasDoesNotFall) {
  // Flat; under a falling part; and cancelling that part at h = 0.63.
  for (const auto& [slope, error] : {std::pair{0.0, 0.02}, {-0.05, 1e-3}, {0.25, 1e-3}}) {
    const BiasStudy study = study_with([c = slope](double h) { return -0.1 + c * h * h; }, error, 0.5);
    EXPECT_TRUE(study.remembers_start && !study.curves[0].recommendation) << slope;
    const Finding finding = first_of(study.findings, persistent_bias);
    EXPECT_NEAR(number_in(finding, "bias"), -0.1, 0.005);
    EXPECT_THAT(finding.remedies, ElementsAre(option("burn_in"), option("time")));
    for (const Finding& each : study.findings) EXPECT_THAT(each.remedies, Not(Contains(option("h"))));
  }
}

TEST(BiasAdvice, DoesNotTakeHigherPowersForATransient) {
  const auto verlet = [](double h) { return h * h / (4 - h * h); };
  for (const Vector& sizes : {Vector{}, Vector{1.8, 1.2, 0.6}, Vector{1.24, 1, 0.8}, Vector{1.2, 0.6}}) {
    for (const Bias& bias : std::vector<Bias>{verlet, [](double h) { return std::pow(h, 4); }}) {
      EXPECT_FALSE(study_bias(normal(), {.step_sizes = sizes}, {}, giving(bias, 1e-6)).remembers_start);
    }
  }
}

TEST(BiasAdvice, IsWithheldWhenTheRunIsShortAgainstTheMixingTime) {
  // Whatever the rows say. The mean of N(0, 1) relaxes in the time 2 / (1 - cos π/4) = 6.8.
  const auto lasting = [](double time) {
    return study_bias(normal(), {.method = BiasMethod::ensemble, .time = time, .tolerance = 1}, {}, giving(none, 0.01));
  };
  EXPECT_FALSE(lasting(20).curves[0].recommendation);
  const Finding finding = first_of(lasting(20).findings, time_too_short);
  EXPECT_NEAR(number_in(finding, "mixing_time"), 6.8, 0.05);
  EXPECT_THAT(finding.remedies, ElementsAre(Remedy{"time", 100.0}));
  EXPECT_TRUE(lasting(100).curves[0].recommendation);
}

TEST(BiasAdvice, IsWithheldWhenTheMassesAreWrong) {
  const auto with_share = [](double share) {
    const BiasSettings settings{.observable = {{Kind::coordinate}}, .tolerance = 1};
    return study_bias(two_modes(1), settings, {}, giving([](double) { return -1; }, 0.01, share));
  };
  EXPECT_TRUE(with_share(0.5).curves[0].recommendation);
  EXPECT_FALSE(with_share(0.8).curves[0].recommendation);
  EXPECT_NEAR(number_in(first_of(with_share(0.8).findings, unsettled_mass), "mass"), 0.5, 1e-12);
}

TEST(BiasAdvice, DoesNotTrustAFewTrajectoriesOrAnEventThatNeverHappened) {
  EXPECT_FALSE(
      study_bias(normal(), {.trajectories = 3, .tolerance = 1}, {}, giving(none, 1e-3)).curves[0].recommendation);
  const auto never = [](double tolerance) {
    const BiasSettings settings{.observable = {{.kind = Kind::half_space, .normal = {1}, .offset = 7}},
                                .tolerance = tolerance};
    return advice(study_bias(normal(), settings, {}, giving([](double) { return -1; }, 0)));
  };
  EXPECT_TRUE(never(0.01).largest_tried);
  EXPECT_TRUE(never(1e-6).noise_limited);
}

TEST(BiasAdvice, WorksFromDifferencesWithoutATarget) {
  const Gaussian base({0, 0, 0, 0}, {{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}});
  const Component quartic{0, std::make_shared<PerturbedGaussian>(base, Perturbation{.quartic = 1e-4})};
  const BiasStudy study = study_bias({"quartic", {.mixture = {quartic}}}, {.tolerance = 0.08}, {},
                                     giving([](double h) { return 7 + quadratic(h); }, 1e-6));
  EXPECT_FALSE(study.target);
  EXPECT_NEAR(study.curves[0].order.value().order, 2, 1e-3);
  EXPECT_EQ(advice(study).h, 0.56);
}

TEST(BiasAdvice, FlagsASlopeThatIsNotYetAsymptotic) {
  const BiasStudy curved = study_with([](double h) { return h * (1 + h); }, 1e-4, 0.5, "langevin");
  EXPECT_THAT(kinds_of(curved.findings), ElementsAre(slope_not_asymptotic));
  EXPECT_THAT(curved.findings.at(0).remedies, ElementsAre(option("h")));
  EXPECT_THAT(study_with([](double h) { return h; }, 1e-4, 0.5, "langevin").warnings, IsEmpty());
}

BiasStudy planned(const NamedModel& named, const BiasSettings& settings, const Handler& handler = {}) {
  return study_bias(named, settings, handler, giving(none, 1e3, 0.5));
}

TEST(BiasPlan, NoticesARefreshmentRateInTheWrongUnits) {
  const auto findings = [](double variance) {
    return planned(normal(variance), {.frame = FrameKind::original}).findings;
  };
  EXPECT_THAT(kinds_of(findings(1)), Not(Contains(unsuited_refreshment)));
  // 1/((1 - cos φ) σ) = 3414 for σ = 0.001.
  EXPECT_THAT(first_of(findings(1e-6), unsuited_refreshment).remedies, Contains(Remedy{"refresh_rate", 3000.0}));
  EXPECT_THAT(first_of(findings(1e6), unsuited_refreshment).remedies, Contains(Remedy{"refresh_rate", 0.003}));
}

TEST(BiasPlan, WaitsForTheRegimesToExchange) {
  const NamedModel slow = two_modes(5);
  const Survey surveyed = survey(slow.model);
  ASSERT_GT(surveyed.exchange.time, 2 * surveyed.relaxation_time(Scheme("SEBES")));
  const BiasStudy study = planned(slow, {});
  EXPECT_EQ(study.settings.frame, FrameKind::original);
  EXPECT_GT(study.settings.time, 10 * surveyed.exchange.time);
}

TEST(BiasPlan, LeavesAFrameThatCannotMixOnlyIfNothingFixesIt) {
  std::vector<Finding> heard;
  const BiasStudy free =
      planned(two_modes(30), {}, {.finding = [&](const Finding& finding) { heard.push_back(finding); }});
  EXPECT_TRUE(free.frame_chosen && free.settings.frame == FrameKind::aligned && !free.remembers_start);
  EXPECT_EQ(first_of(heard, frame_changed).figures.at("chosen_frame"), verify::FindingValue("aligned"));

  for (const BiasSettings& settings :
       {BiasSettings{.step_sizes = {0.5}}, BiasSettings{.frame = FrameKind::original}, BiasSettings{.time = 1000}}) {
    const BiasStudy fixed = planned(two_modes(30), settings);
    EXPECT_TRUE(fixed.settings.frame == FrameKind::original && fixed.remembers_start);
    EXPECT_LE(fixed.settings.time, 1000);
    EXPECT_THAT(first_of(fixed.findings, time_too_short).remedies, ElementsAre(Remedy{"frame", "aligned"}));
  }
}

// The observable's name ends as the key of a job in the aligned frame does.
TEST(BiasPlan, ResumesInTheFrameThatWasBegunWhateverTheObservableIsCalled) {
  const BiasSettings settings{.observable = {.name = "the norm in the aligned frame"}, .advise = false};
  Executor resumed = giving(none, 1);
  Executor first = resumed;
  first.run = [&](const std::vector<Job>& jobs) {
    for (const Job& job : jobs) resumed.begun.push_back({job.subject, job.ensemble.settings()});
    return resumed.run(jobs);
  };
  ASSERT_EQ(study_bias(normal(), settings, {}, first).settings.frame, FrameKind::original);
  EXPECT_EQ(study_bias(normal(), settings, {}, resumed).settings.frame, FrameKind::original);
}

TEST(BiasPlan, RefusesSettingsThatCannotRun) {
  for (const BiasSettings& settings :
       {BiasSettings{.step_sizes = {-1}}, BiasSettings{.observable = {{Kind::coordinate, 1}}},
        BiasSettings{.time = std::nan("")}, BiasSettings{.burn_in = 1}, BiasSettings{.trajectories = 1},
        BiasSettings{.tolerance = 0}, BiasSettings{.accuracy = 1}}) {
    EXPECT_THROW(planned(normal(), settings), InputError);
  }
}

TEST(BiasStudy, RunsOnItsOwnThreadsInSilenceAndCanBeCancelled) {
  const BiasSettings settings{.step_sizes = {0.5, 0.3}, .time = 5, .trajectories = 600};
  Vector shares;
  std::vector<std::string> heard;
  const Handler handler{.progress = [&](std::string_view, double share) { shares.push_back(share); },
                        .warning = [&](std::string_view warning) { heard.emplace_back(warning); }};
  ::testing::internal::CaptureStdout();
  ::testing::internal::CaptureStderr();
  const BiasStudy study = study_bias(normal(), settings, handler, {.threads = 2});
  EXPECT_EQ(::testing::internal::GetCapturedStdout() + ::testing::internal::GetCapturedStderr(), "");
  EXPECT_THAT(heard, AllOf(study.warnings, Not(IsEmpty())));
  EXPECT_TRUE(shares.front() == 0 && shares.back() == 1);
  EXPECT_EQ(study.curves[0].rows[1].estimate.value(),
            study_bias(normal(), settings, {}, {.threads = 1}).curves[0].rows[1].estimate);

  const Handler cancelling{.progress = [](std::string_view, double) { throw std::range_error("stop"); }};
  EXPECT_THROW(study_bias(normal(), settings, cancelling), std::range_error);
}

TEST(Richardson, CancelsTheLeadingTermAndCarriesErrorsAndDivergence) {
  BiasCurve curve{Scheme("langevin"), "langevin", 1};
  curve.rows = {{.h = 2, .diverged = 5}, {1, 7 + 1.0, 0.3}, {0.5, 7 + 0.5, 0.2}};  // 7 + h
  const BiasCurve sampled = extrapolate(curve, true);
  ASSERT_EQ(sampled.rows.size(), 2U);
  EXPECT_EQ(sampled.theoretical_order, 2);
  EXPECT_FALSE(sampled.rows[0].estimate);
  EXPECT_DOUBLE_EQ(sampled.rows[1].estimate.value(), 7);
  EXPECT_DOUBLE_EQ(sampled.rows[1].error, 0.5);
  EXPECT_DOUBLE_EQ(extrapolate(curve, false).rows[1].error, 0.7);
}

}  // namespace
}  // namespace shmc::study
