#include <cmath>
#include <limits>
#include <regex>

#include "proptests/tests/runner.hpp"
#include "shmc/io/model_file.hpp"

namespace shmc::test {
namespace {

using namespace proptests;
using Writer = std::function<std::string(const Model&)>;

/// Any model that a file can hold, in units that give its numbers all their digits and any exponent.
ModelCase any_model() {
  const Domain domain{.potentials = {PotentialKind::gaussian, PotentialKind::rippled, PotentialKind::quartic}};
  ModelCase model = *rc::gen::oneOf(models(domain), mixtures(domain));
  const double unit = std::exp(*reals(-200, 200, 0.5));
  const auto rescale = [unit](std::span<double> numbers) {
    for (double& number : numbers) number *= unit;
  };
  for (auto& [weight, mean, covariance, perturbation, freedom] : model.components) {
    for (double* number :
         {&weight, &perturbation.ripple_amplitude, &perturbation.ripple_frequency, &perturbation.quartic}) {
      *number *= unit;
    }
    rescale(mean);
    rescale({covariance.data(), mean.size() * mean.size()});
  }
  rescale(model.start.position);
  rescale(model.start.velocity);
  model.rates.scale *= unit;
  model.refreshment.rate *= unit;
  return model;
}

/// Every number of a model but its weights, in the shortest digits that tell doubles apart.
std::string all_but_the_weights(const Model& model) {
  ModelCase numbers{{}, model.rates, model.switch_method, model.refreshment, model.start};
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
    const auto* perturbed = dynamic_cast<const PerturbedGaussian*>(&model.mixture.potential(i));
    const Gaussian& base = perturbed != nullptr ? perturbed->base() : *model.mixture.gaussian(i);
    numbers.components.push_back(
        {1, base.mean(), base.covariance(), perturbed != nullptr ? perturbed->perturbation() : Perturbation{}});
  }
  return rc::toString(numbers);
}

void reads_back(const Writer& write) {
  const Model model = any_model().model();
  const Model read = io::parse_model("model.toml", write(model)).model;
  RC_ASSERT(all_but_the_weights(read) == all_but_the_weights(model));
  for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
    // One rounding of the exponential, and one of the logarithm.
    const double log_weight = model.mixture.components()[i].log_weight;
    const double rounding = std::numeric_limits<double>::epsilon() * (1 + std::abs(log_weight));
    RC_ASSERT(std::abs(read.mixture.components()[i].log_weight - log_weight) <= rounding);
  }
}

TEST(ModelWriter, AnyModelReadsBack) {
  for_all([] { reads_back(io::to_toml); });
}

TEST(ModelWriter, WritersThatLoseSomethingAreRejected) {
  const auto rejected = [](const char* pattern, const char* replacement, std::string_view cause) {
    const std::regex expression(pattern);
    const Writer write = [&](const Model& model) {
      return std::regex_replace(io::to_toml(model), expression, replacement);
    };
    return is_falsified([&] { reads_back(write); }, cause);
  };
  EXPECT_TRUE(rejected(R"((mean = \[-?\d\.\d{14})\d+)", "$1", "all_but_the_weights"));
  EXPECT_TRUE(rejected(R"((weight = \d\.\d{9})\d+)", "$1", "log_weight"));
  for (const char* line :
       {"ripple = .*", "quartic = .*", "method = .*", "angle = .*", "velocity = .*", "regime = .*"}) {
    EXPECT_TRUE(rejected(line, "", "all_but_the_weights")) << line;
  }
}

TEST(ModelWriter, KeepsTypedNumbersAsTheyWereTyped) {
  const std::string file = R"([[component]]
weight = 0.1
mean = [-0.0, 1e+20]
covariance = [[2.0, 0.1],
              [0.1, 0.5]]
ripple = { amplitude = 0.3, frequency = 2.0 }

[switching]
rates = "barker"
scale = 1.0
method = "closed-form"

[refreshment]
rate = 0.0
angle = 1e-09
)";
  EXPECT_EQ(io::to_toml(io::parse_model("model.toml", file).model), file);
}

TEST(ModelWriter, RefusesWhatAFileCannotHold) {
  const ComponentCase normal{.mean = {0}, .covariance = {{1}}};
  const ComponentCase cauchy{.mean = {0}, .covariance = {{1}}, .degrees_of_freedom = 1};
  const std::vector<Model> refused{{{cauchy.component()}},
                                   {{normal.component()}, {.custom = [](auto...) { return 1.0; }}},
                                   {.mixture = {normal.component()}, .refreshment = {-1}},
                                   {Mixture{{-800, normal.component().potential}}},
                                   {Mixture{{800, normal.component().potential}}}};
  for (const Model& model : refused) EXPECT_THROW(io::to_toml(model), InputError);
}

}  // namespace
}  // namespace shmc::test
