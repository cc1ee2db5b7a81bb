#include <array>
#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <numbers>

#include "experiments/io/model/limits.hpp"
#include "experiments/io/tests/support/files.hpp"
#include "experiments/io/tests/support/mentions.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/words.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::test {
namespace {

using namespace std::string_literals;

Model model_of(const std::string& text) { return io::parse_model("m", text).model; }
Vector masses_of(const std::string& text) { return verify::exact_target(model_of(text).mixture).value().masses; }

std::string refusal(const std::string& text) {
  try {
    model_of(text);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

/// Four lines.
std::string component(const std::string& weight = "weight = 1", const std::string& mean = "[0]",
                      const std::string& covariance = "[[1]]") {
  return "[[component]]\n" + weight + "\nmean = " + mean + "\ncovariance = " + covariance + "\n";
}

std::string fit(const std::string& type, const std::string& means, const std::string& covariances,
                const std::string& weights = "[0.5, 0.5]") {
  return R"({"covariance_type": ")" + type + "\",\n\"weights_\": " + weights + ",\n\"means_\": " + means +
         ",\n\"covariances_\": " + covariances + "}";
}

std::string repeated(const std::string& part, std::size_t times) {
  std::string text;
  for (std::size_t n = 0; n < times; ++n) text += part;
  return text;
}

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) result += c == from ? to : std::string(1, c);
  return result;
}

std::string widened(const std::string& ascii, std::size_t before, std::size_t after) {
  std::string bytes;
  for (const char c : ascii) bytes += std::string(before, '\0') + c + std::string(after, '\0');
  return bytes;
}

TEST(ModelFile, ReadsEveryKeyOfFormatOne) {
  const Model model = model_of(contents(source_path("experiments/command/tests/formats/model-1.toml")));
  // By hand at x = (1, -1): inv(Σ₁)₂₂ = 2/0.91, and |x|⁴ = 4.
  const Vector x{1, -1};
  EXPECT_NEAR(model.mixture.log_density(x, 0), std::log(0.75) - 1 / 0.91 - 0.5 * std::cos(3), 1e-14);
  EXPECT_NEAR(model.mixture.log_density(x, 1), std::log(2) - 0.625 - 0.5, 1e-14);
  EXPECT_EQ(model.rates.family, RateFamily::barker);
  EXPECT_EQ(model.switch_method, SwitchMethod::gillespie);
  EXPECT_EQ((Vector{model.rates.scale, model.refreshment.rate, model.refreshment.angle}), (Vector{2.5, 0.5, 1.25}));
  EXPECT_EQ(model.start.position, (Vector{0.5, 1.5}));
  EXPECT_EQ(model.start.velocity, (Vector{-1, 2}));
  EXPECT_EQ(model.start.regime, 1U);
}

TEST(ModelFile, NormalisesProbabilities) {
  EXPECT_NEAR(masses_of(component("probability = 3") + component("probability = 1", "[5]", "[[9]]"))[0], 0.75, 1e-14);
  EXPECT_NEAR(masses_of(repeated(component("probability = 0.333333"), 3))[2], 1.0 / 3, 1e-14);
  EXPECT_NEAR(masses_of(repeated(component("probability = 1.7e308"), 2))[0], 0.5, 1e-14);
}

TEST(ModelFile, GivesAPerturbedComponentItsProbability) {
  // ∫ exp(-x²/2 - b x⁴) dx = exp(z) K_{1/4}(z) / √(8b), with z = 1/(32b): Gradshteyn and Ryzhik, 3.469.1.
  const double integral = std::exp(1 / 16.0) * boost::math::cyl_bessel_k(0.25, 1 / 16.0) / 2;
  const Model model = model_of(component("probability = 1\nquartic = 0.5") + component("probability = 3"));
  EXPECT_NEAR(model.mixture.components()[0].log_weight, std::log(0.25 / integral), 1e-9);
}

TEST(ModelFile, TellsAFitsWeightsFromThePapers) {
  EXPECT_NEAR(masses_of(fit("spherical", "[[0], [0]]", "[1, 4]"))[0], 0.5, 1e-14);
  EXPECT_NEAR(masses_of(component("weight = 0.5") + component("weight = 0.5", "[0]", "[[4]]"))[0], 1.0 / 3, 1e-14);
}

TEST(ModelFile, ReadsAllFourCovarianceTypes) {
  const auto print = [](const std::string& type, const std::string& covariances) {
    return io::fingerprint(model_of(fit(type, "[[0, 1], [2, 3]]", covariances)));
  };
  EXPECT_EQ(print("tied", "[[2, 1], [1, 3]]"), print("full", "[[[2, 1], [1, 3]], [[2, 1], [1, 3]]]"));
  EXPECT_EQ(print("diag", "[[2, 3], [4, 5]]"), print("full", "[[[2, 0], [0, 3]], [[4, 0], [0, 5]]]"));
  EXPECT_EQ(print("spherical", "[2, 3]"), print("full", "[[[2, 0], [0, 2]], [[3, 0], [0, 3]]]"));
  EXPECT_EQ(print("tied", "[[2, 1.00002], [1, 3]]"), print("tied", "[[2, 1], [1, 3]]"));  // a single-precision fit
  EXPECT_THROW(print("tied", "[[2, 0.3], [0.1, 3]]"), InputError);
  EXPECT_NE(print("spherical", "[2, 3]"), print("spherical", "[3, 2]"));

  // By hand at the first mean, where the second component has U = 5 and determinant 1.
  const Model model = model_of(contents(source_path("experiments/command/tests/formats/fit-1.json")));
  EXPECT_NEAR(model.mixture.log_density(Vector{0, 1}), std::log((0.125 + 0.75 * std::exp(-5)) / (2 * std::numbers::pi)),
              1e-14);
}

TEST(ModelFile, KeepsSharesWhereBothDensitiesUnderflow) {
  // The densities' ratio is exp(0.8).
  const Model model = model_of(component("weight = 1", "[-40]") + component("weight = 1", "[40]"));
  EXPECT_NEAR(model.mixture.shares(Vector{0.01})[0], 1 / (1 + std::exp(0.8)), 1e-12);
}

TEST(ModelFile, IsTheSameFromAnyEditor) {
  for (const std::string name : {"model-1.toml", "fit-1.json"}) {
    const std::string clean = contents(source_path("experiments/command/tests/formats/" + name));
    const std::string windows = replaced(clean, '\n', "\r\n");
    const std::vector<std::string> variants{
        "\xEF\xBB\xBF" + clean,
        windows,
        replaced(clean, '\n', "\r"),
        replaced(clean, '\n', "\r\r\n"),
        "\xFF\xFE" + widened(windows, 0, 1),
        "\xFE\xFF" + widened(clean, 1, 0),
        widened(clean, 0, 1),
        "\xFF\xFE\0\0"s + widened(clean, 0, 3),
        clean + "\x1A",
        replaced(clean, ' ', "\u00A0"),
        replaced(clean, '-', "\u2212"),
        replaced(clean, '"', "\u201D"),
        replaced(clean, ' ', "\xA0"),
        replaced(clean, '#', "# \xC0\x8A \xED\xA0\x80 \xF0\x9F\x8D\xB7 \xE0\x80\x8A \xF0"),  // overlong line ends
        replaced(clean, '#', "# caf\xE9 ")};
    for (std::size_t n = 0; n < variants.size(); ++n) {
      EXPECT_EQ(io::fingerprint(model_of(variants[n])), io::fingerprint(model_of(clean))) << name << ", " << n;
    }
  }
  EXPECT_EQ(io::fingerprint(model_of(component("weight = 1.0", "0", "1") + "[switching]\nrates = 'Gibbs'")),
            io::fingerprint(model_of(component())));
}

TEST(ModelFile, RefusesABadWeightByItsComponent) {
  for (const std::string weight : {"0", "-1", "nan", "inf", "-0.0", "'1'"}) {
    EXPECT_TRUE(mentions(refusal(component() + component("weight = " + weight)), {"m:6:", "component 2", "weight"}));
  }
}

TEST(ModelFile, JudgesACovarianceAlikeAtAnyScale) {
  for (const std::string e : {"", "e-200", "e200"}) {
    const auto with = [&](const std::string& upper, const std::string& lower, const std::string& last) {
      return refusal(
          component("weight = 1", "[0, 0]", "[[1" + e + "," + upper + e + "],[" + lower + e + "," + last + e + "]]"));
    };
    EXPECT_EQ(with("0.3", "0.30000000000000004", "1"), "accepted") << e;
    EXPECT_TRUE(mentions(with("0.3", "0.1", "1"), {"m:4:", "component 1", "symmetric"}));
    EXPECT_TRUE(mentions(with("3", "3", "4"), {"m:4:", "component 1", "definite"}));
  }
  EXPECT_EQ(refusal(component("weight = 1", "[0, 0]", "[[1e-30, 0.5], [0.5, 1e30]]")), "accepted");
}

TEST(ModelFile, GivesTheLineAndCauseOfAMistake) {
  const std::string good = component();
  EXPECT_TRUE(mentions(refusal(component("wieght = 1")), {"m:2:", "'wieght'", "did you mean 'weight'"}));
  EXPECT_TRUE(mentions(refusal(good + "[refreshmnt]\nrate = 1"), {"m:5:", "did you mean 'refreshment'"}));
  EXPECT_TRUE(mentions(refusal(good + "[switching]\nrates = 'gibs'"), {"m:6:", "did you mean 'gibbs'"}));
  EXPECT_TRUE(mentions(refusal(component("weight = 0,75")), {"m:2:", "decimal comma"}));
  EXPECT_TRUE(mentions(refusal(component("weight = .75")), {"m:2:", "digit on each side"}));
  EXPECT_TRUE(mentions(refusal(component("weight = 1", "[0, 0]")), {"m:4:", "size 1", "mean is 2"}));
  EXPECT_TRUE(mentions(refusal(component("weight = 1", "[0]", "[[0,75]]")), {"m:4:", "size 2", "decimal comma"}));
  EXPECT_TRUE(mentions(refusal(good + component("weight = 1", "[0, 0]")), {"m:7:", "component 2", "size 2"}));
  EXPECT_TRUE(mentions(refusal(good + component("probability = 1")), {"m:6:", "one kind"}));
  EXPECT_TRUE(mentions(refusal(component("")), {"m:1:", "'weight' or a 'probability'"}));
  EXPECT_TRUE(mentions(refusal(good + "quartic = -1"), {"m:5:", "quartic"}));
  EXPECT_TRUE(mentions(refusal(good + "ripple = { amplitude = 1 }"), {"m:5:", "frequency"}));
  EXPECT_TRUE(mentions(refusal(good + "[start]\nregime = 0"), {"m:6:", "from 1 to 1"}));
  EXPECT_TRUE(mentions(refusal(good + "[start]\nposition = []"), {"m:6:", "size 0"}));
  EXPECT_TRUE(mentions(refusal(good + "[refreshment]\nrate = 1\nangle = 45"), {"m:7:", "radians"}));
  EXPECT_TRUE(mentions(refusal("[component]\nweight = 1"), {"m:1:", "double brackets"}));
  EXPECT_TRUE(mentions(refusal("format = 2\n" + good), {"m:1:", "format 1"}));
  EXPECT_TRUE(mentions(refusal(" \n"), {"empty"}));
  EXPECT_TRUE(mentions(refusal("\x80\x04\x95\0\0\0pickle"s), {"not a text file"}));
}

TEST(ModelFile, GivesTheLineAndCauseOfAMistakeInAFit) {
  EXPECT_TRUE(mentions(refusal(fit("diagonal", "[[0], [1]]", "[1, 1]")), {"m:1:", "did you mean 'diag'"}));
  EXPECT_TRUE(mentions(refusal(fit("spherical", "[[0]]", "[1, 1]")), {"m:3:", "means_ has size 1"}));
  EXPECT_TRUE(mentions(refusal(fit("spherical", "[[0], [1]]", "[1,\n-1\n]")), {"m:5:", "component 2"}));
  EXPECT_TRUE(mentions(refusal(fit("full", "[[0, 0], [1, 1]]", "[[1, 1], [1, 1]]")), {"m:4:", "'full'", "a list"}));
  EXPECT_TRUE(mentions(refusal(fit("spherical", "[[0], [one]]", "[1, 1]")), {"m:3:", "syntax"}));
  EXPECT_TRUE(mentions(refusal("{\"means_\": [],\n\"means_\": []}"), {"m:2:", "twice"}));
  EXPECT_TRUE(mentions(refusal("{\n\"weights\": [1]}"), {"m:2:", "did you mean 'weights_'"}));
}

TEST(ModelFile, KnowsWhichSettingsItsUserChose) {
  const auto given = [](const std::string& keys, const io::Overrides& overrides = {}) {
    const study::Given chosen = io::parse_model("m", component() + keys, overrides).given;
    return std::array{chosen.rate_scale, chosen.refresh_rate, chosen.start};
  };
  EXPECT_EQ(given("[switching]\nrates = 'barker'\n[refreshment]\nangle = 1\n[start]"),
            (std::array{false, false, false}));
  EXPECT_EQ(given("[switching]\nscale = 1"), (std::array{true, false, false}));  // though it is the default
  EXPECT_EQ(given("[refreshment]\nrate = 1"), (std::array{false, true, false}));
  for (const std::string key : {"position = 0", "velocity = 0", "regime = 1"}) {
    EXPECT_EQ(given("[start]\n" + key), (std::array{false, false, true})) << key;
  }
  EXPECT_EQ(given("", {.rate_scale = 1}), (std::array{true, false, false}));
  EXPECT_EQ(given("[switching]\nscale = 2", {.refresh_rate = 0}), (std::array{true, true, false}));
}

TEST(Fit, LeavesOutAComponentOfWeightZeroWithANote) {
  const study::NamedModel named = io::read_model(source_path("experiments/command/tests/inputs/zero-weight.json"));
  EXPECT_EQ(io::fingerprint(named.model), io::fingerprint(model_of(fit("spherical", "[[1], [2]]", "[1, 1]"))));
  EXPECT_EQ(named.numbers, (std::vector<std::size_t>{2, 3}));
  ASSERT_EQ(named.notes.size(), 1U);
  EXPECT_TRUE(mentions(named.notes[0], {"component 1 has weight 0", "left out"}));

  const io::Value model = io::record("bias", named, 1).at("model");
  EXPECT_EQ(model.at("start").at("regime").count(), 2U);
  EXPECT_EQ(model.at("regime_numbers").list().at(1).count(), 3U);
  EXPECT_EQ(model.at("notes").list().at(0).text(), named.notes[0]);
}

TEST(Fit, IgnoresWhateverStandsBesideAZeroWeight) {
  const study::NamedModel named = io::parse_model(
      "m",
      fit("diag", "[[NaN], [1], [null], [2], []]", "[[NaN], [3], [-Infinity], [4], [0]]", "[0, 0.5, -0.0, 0.5, 0.0]"));
  EXPECT_EQ(io::fingerprint(named.model), io::fingerprint(model_of(fit("diag", "[[1], [2]]", "[[3], [4]]"))));
  EXPECT_EQ(named.numbers, (std::vector<std::size_t>{2, 4}));
  EXPECT_TRUE(mentions(named.notes.at(0), {"components 1, 3, 5 have weight 0"}));
}

TEST(Fit, KeepsATinyWeightAndRefusesNoneOrANegativeOne) {
  const study::NamedModel named = io::parse_model("m", fit("spherical", "[[0], [1]]", "[1, 1]", "[5e-324, 1]"));
  EXPECT_EQ(named.model.mixture.regimes(), 2U);
  EXPECT_TRUE(named.notes.empty());
  EXPECT_TRUE(mentions(refusal(fit("spherical", "[[0], [1]]", "[1, 1]", "[0, 0.0]")), {"m:2:", "every entry"}));
  EXPECT_TRUE(
      mentions(refusal(fit("spherical", "[[0], [1]]", "[1, 1]", "[0, -1]")), {"m:2:", "component 2", "positive"}));
}

TEST(Fit, NamesAnEntryThatIsNotFinite) {
  const std::string means = "[[0, 0, 0], [1, 1, 1]]";
  const std::string unit = "[[1, 0, 0], [0, 1, 0], [0, 0, 1]]";
  for (const std::string word : {"NaN", "Infinity", "-Infinity", "null"}) {
    const std::string spoilt = "[[1, 0, " + word + "], [0, 1, 0], [0, 0, 1]]";
    EXPECT_TRUE(mentions(refusal(fit("full", means, "[" + unit + ",\n" + spoilt + "]")),
                         {"m:5:", "covariances_[1][0][2] is " + word}));
    EXPECT_TRUE(mentions(refusal(fit("tied", means, spoilt)), {"m:4:", "covariances_[0][2] is " + word}));
    EXPECT_TRUE(mentions(refusal(fit("spherical", means, "[" + word + ", 1]")), {"covariances_[0] is " + word}));
    EXPECT_TRUE(
        mentions(refusal(fit("spherical", "[[0], [" + word + "]]", "[1, 1]")), {"m:3:", "means_[1][0] is " + word}));
    EXPECT_TRUE(
        mentions(refusal(fit("spherical", means, "[1, 1]", "[1, " + word + "]")), {"m:2:", "weights_[1] is " + word}));
  }
}

TEST(Fit, TellsNaNFromTextAndFromOtherAttributes) {
  const std::string others =
      R"({"feature_names_in_": ["NaN", "\"null", "\\"], "mean_prior": null, "lower_bound_": -Infinity,)";
  EXPECT_EQ(refusal(others + fit("spherical", "[[0], [-1]]", "[1, 1]").substr(1)), "accepted");
  EXPECT_TRUE(
      mentions(refusal(others + fit("spherical", "[[0], [NaN]]", "[1, 1]").substr(1)), {"means_[1][0] is NaN"}));
  EXPECT_THROW(io::parse_json("[NaN]"), InputError);  // results and checkpoints are standard JSON
}

// The file holds every attribute of scikit-learn 1.9.1's BayesianGaussianMixture(6), fitted to the petals of Fisher's
// irises. Three of its components died. The mean is NumPy's weights_ @ means_.
TEST(Fit, ReadsABayesianGaussianMixture) {
  const std::string everything = contents(source_path("experiments/command/tests/inputs/bayesian.json"));
  const io::Value attributes = io::parse_json(everything);
  io::Value exported = io::Value::table();
  for (const char* key : {"covariance_type", "weights_", "means_", "covariances_"})
    exported.set(key, attributes.at(key));
  const Model model = model_of(io::to_json(exported));
  EXPECT_EQ(io::fingerprint(model), io::fingerprint(model_of(everything)));
  ASSERT_EQ(model.mixture.regimes(), 6U);
  EXPECT_NEAR(verify::exact_target(model.mixture).value().mean()[0], 3.7486386923626918, 1e-13);
}

// As releases 0.2.0 and 0.3.0 printed them. Users' checkpoints hold such numbers.
TEST(Record, KeepsTheReleasedFingerprints) {
  const auto of = [](const std::string& file) { return io::fingerprint(io::read_model(source_path(file)).model); };
  EXPECT_EQ(of("experiments/models/paper.toml"), "70456f6aaac4171a");
  EXPECT_EQ(of("experiments/models/wine.json"), "5ce8c2b99c5b7d6a");
  EXPECT_EQ(of("experiments/command/tests/formats/model-1.toml"), "509fa823251a92c7");
  // Quadrature turns these probabilities into weights, so this holds its last digit.
  const auto formula = [](const std::string& probability, const std::string& energy) {
    return "[[component]]\nprobability = " + probability + "\nenergy = '" + energy + "'\ncentre = [0, 0]\n";
  };
  const std::string text = formula("0.3", "x1^4 + x1*x2 + 2*x2^2") + formula("0.7", "3*log(1 + x1^2) + (x2 - x1)^2");
  EXPECT_EQ(io::fingerprint(model_of(text)), "4be3f7d7b9773937");
}

TEST(Record, CallsCodeCustomAndGivesItNoFingerprint) {
  const auto potential = make_potential(
      1, [](auto x) { return std::cosh(x[0]); }, [](auto x, auto out) { out[0] = std::sinh(x[0]); });
  const Model own_potential{{gaussian_component(1, {0}, {{1}}), {0, potential}}};
  const io::Value described = io::record("sample", {"m", own_potential}, 1).at("model");
  EXPECT_EQ(described.at("components").list().at(1).at("potential").text(), "custom");
  EXPECT_EQ(described.at("fingerprint").kind(), io::Value::Kind::null);
  EXPECT_THROW(io::fingerprint(own_potential), InputError);

  Model own_rates = model_of(component());
  own_rates.rates.custom = [](auto, auto, auto, auto) { return 1.0; };
  EXPECT_EQ(io::record("sample", {"m", own_rates}, 1).at("model").at("switching").at("rates").text(), "custom");
  EXPECT_THROW(io::fingerprint(own_rates), InputError);
}

TEST(Limits, RefuseWhatWouldOverflowAParser) {
  EXPECT_TRUE(mentions(refusal(repeated("a.", 100'000) + "a = 1"), {"m:1:", "nested"}));
  EXPECT_TRUE(mentions(refusal("x = '''it's'''\n" + repeated("\"a,\".", 100'000) + "a = 1"), {"m:2:", "nested"}));
  EXPECT_TRUE(mentions(refusal("{\"means_\": " + repeated("[", 100'000)), {"nested", "16"}));
  EXPECT_TRUE(mentions(refusal(repeated("{\"a\":", 100'000)), {"nested", "16"}));
  EXPECT_EQ(refusal("# " + repeated("[.'", 100) + "\n" + component()), "accepted");
}

TEST(Limits, AreWhereTheyAreStated) {
  const auto zeros = [](std::size_t size) { return "[" + repeated("0, ", size - 1) + "0]"; };
  EXPECT_EQ(model_of(repeated(component(), io::max_components)).mixture.regimes(), 2000U);
  EXPECT_TRUE(mentions(refusal(repeated(component(), io::max_components + 1)), {"components", "2000"}));
  EXPECT_NO_THROW(io::check_size_limits("mean = " + zeros(io::max_dimension)));
  EXPECT_TRUE(mentions(refusal(component("weight = 1", zeros(io::max_dimension + 1))), {"m:3:", "dimension", "2000"}));
  EXPECT_TRUE(mentions(refusal(repeated(component("weight = 1", zeros(2000)), 5)), {"components × dimension²"}));
  EXPECT_NO_THROW(io::check_size_limits(repeated(component("weight = 1", zeros(2000)), 4)));
  EXPECT_THROW(io::check_size_limits("{\"means_\": [" + repeated(zeros(2000) + ",", 5)), InputError);
}

TEST(Words, CountsAreWholeNumbersInAnyNotation) {
  for (const char* text : {"1e6", "1E+6", "1000000", "1_000_000", "1000000.0", " 0.1e7 "}) {
    EXPECT_EQ(io::parse_count(text), 1'000'000U) << text;
  }
  EXPECT_EQ(io::parse_count("18446744073709551615"), UINT64_MAX);
  for (const char* text : {"1.5", "-1", "1e20", "nan", "1,000", "", "ten", "0x10", "18446744073709551616"}) {
    EXPECT_THROW(io::parse_count(text), InputError) << text;
  }
}

}  // namespace
}  // namespace shmc::test
