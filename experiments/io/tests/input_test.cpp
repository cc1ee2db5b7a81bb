#include <cmath>
#include <numbers>

#include "experiments/command/tests/support/checks.hpp"
#include "experiments/io/model/limits.hpp"
#include "shmc/io/model_file.hpp"
#include "shmc/io/words.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::test {
namespace {

using namespace std::string_literals;

Model model_of(const std::string& text) { return app::parse_model("m", text).model; }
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

std::string fit(const std::string& type, const std::string& means, const std::string& covariances) {
  return R"({"covariance_type": ")" + type + "\",\n\"weights_\": [0.5, 0.5],\n\"means_\": " + means +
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
  const double integral = std::exp(1 / 16.0) * std::cyl_bessel_k(0.25, 1 / 16.0) / 2;
  const Model model = model_of(component("probability = 1\nquartic = 0.5") + component("probability = 3"));
  EXPECT_NEAR(model.mixture.components()[0].log_weight, std::log(0.25 / integral), 1e-9);
}

TEST(ModelFile, TellsAFitsWeightsFromThePapers) {
  EXPECT_NEAR(masses_of(fit("spherical", "[[0], [0]]", "[1, 4]"))[0], 0.5, 1e-14);
  EXPECT_NEAR(masses_of(component("weight = 0.5") + component("weight = 0.5", "[0]", "[[4]]"))[0], 1.0 / 3, 1e-14);
}

TEST(ModelFile, ReadsAllFourCovarianceTypes) {
  const auto print = [](const std::string& type, const std::string& covariances) {
    return app::fingerprint(model_of(fit(type, "[[0, 1], [2, 3]]", covariances)));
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
    const std::vector<std::string> variants{"\xEF\xBB\xBF" + clean,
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
                                            replaced(clean, '#', "# caf\xE9 ")};
    for (std::size_t n = 0; n < variants.size(); ++n) {
      EXPECT_EQ(app::fingerprint(model_of(variants[n])), app::fingerprint(model_of(clean))) << name << ", " << n;
    }
  }
  EXPECT_EQ(app::fingerprint(model_of(component("weight = 1.0", "0", "1") + "[switching]\nrates = 'Gibbs'")),
            app::fingerprint(model_of(component())));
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
  EXPECT_TRUE(mentions(refusal(fit("spherical", "[[0], [NaN]]", "[1, 1]")), {"m:3:", "syntax"}));
  EXPECT_TRUE(mentions(refusal("{\"means_\": [],\n\"means_\": []}"), {"m:2:", "twice"}));
  EXPECT_TRUE(mentions(refusal("{\n\"weights\": [1]}"), {"m:2:", "did you mean 'weights_'"}));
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
  EXPECT_EQ(model_of(repeated(component(), app::max_components)).mixture.regimes(), 2000U);
  EXPECT_TRUE(mentions(refusal(repeated(component(), app::max_components + 1)), {"components", "2000"}));
  EXPECT_NO_THROW(app::check_size_limits("mean = " + zeros(app::max_dimension)));
  EXPECT_TRUE(mentions(refusal(component("weight = 1", zeros(app::max_dimension + 1))), {"m:3:", "dimension", "2000"}));
  EXPECT_TRUE(mentions(refusal(repeated(component("weight = 1", zeros(2000)), 5)), {"components × dimension²"}));
  EXPECT_NO_THROW(app::check_size_limits(repeated(component("weight = 1", zeros(2000)), 4)));
  EXPECT_THROW(app::check_size_limits("{\"means_\": [" + repeated(zeros(2000) + ",", 5)), InputError);
}

TEST(Limits, RefuseAHugeFileUnreadAndAFolder) {
  const Sandbox box;
  EXPECT_TRUE(exits(box.run("bias huge.toml", "truncate -s 3G huge.toml;"), 2, {"huge.toml", "64 MiB"}));
  EXPECT_TRUE(exits(box.run("bias ."), 2, {"directory"}));
  EXPECT_TRUE(exits(box.run("bias absent.toml"), 2, {"absent.toml", "No such file"}));
}

TEST(Words, CountsAreWholeNumbersInAnyNotation) {
  for (const char* text : {"1e6", "1E+6", "1000000", "1_000_000", "1000000.0", " 0.1e7 "}) {
    EXPECT_EQ(app::parse_count(text), 1'000'000U) << text;
  }
  EXPECT_EQ(app::parse_count("18446744073709551615"), UINT64_MAX);
  for (const char* text : {"1.5", "-1", "1e20", "nan", "1,000", "", "ten", "0x10", "18446744073709551616"}) {
    EXPECT_THROW(app::parse_count(text), InputError) << text;
  }
}

TEST(Flags, OverrideTheModel) {
  const app::Value model =
      Sandbox()
          .run("bias " + shipped("wine.json") + "--h 0.1 --time 1 --trajectories 50 --json " +
               "--rates metropolis --rate-scale 3 --switch-method gillespie --refresh-rate 2 " + "--refresh-angle 0.5")
          .json()
          .at("model");
  EXPECT_EQ(model.at("switching").at("rates").text(), "metropolis");
  EXPECT_EQ(model.at("switching").at("scale").number(), 3);
  EXPECT_EQ(model.at("switching").at("method").text(), "gillespie");
  EXPECT_EQ(model.at("refreshment").at("rate").number(), 2);
  EXPECT_EQ(model.at("refreshment").at("angle").number(), 0.5);
}

TEST(Flags, ABadOneExitsTwoWithItsCause) {
  const Sandbox box;
  const auto bias = [&](const std::string& flags) { return box.run("bias " + shipped("paper.toml") + flags); };
  EXPECT_TRUE(exits(bias("--trajectory 10"), 2, {"did you mean '--trajectories'"}));
  EXPECT_TRUE(exits(bias("--h 0,75"), 2, {"--h", "point"}));
  EXPECT_TRUE(exits(bias("--h -1"), 2, {"--h", "not positive"}));
  EXPECT_TRUE(exits(bias("--h 0.9 0.5"), 2, {"commas"}));
  EXPECT_TRUE(exits(bias("--time nan"), 2, {"--time", "finite"}));
  EXPECT_TRUE(exits(bias("--time 0.1 --h 0.5"), 2, {"no step"}));
  EXPECT_TRUE(exits(bias("--scheme SEB"), 2, {"palindrome"}));
  EXPECT_TRUE(exits(bias("--scheme EBE"), 2, {"no S"}));
  EXPECT_TRUE(exits(bias("--method avarage"), 2, {"--method", "time-average"}));
  EXPECT_TRUE(exits(bias("--method time-average --time 10 --burn-in 10"), 2, {"burn-in"}));
  EXPECT_TRUE(exits(bias("--observable x3"), 2, {"from 1 to 2"}));
  EXPECT_TRUE(exits(bias("--path neon9"), 2, {"--path"}));
  EXPECT_TRUE(exits(bias("--scheme langevin --h 1.5"), 2, {"1.42857"}));  // q₂₁ reaches w₁ = 0.7
  EXPECT_TRUE(exits(box.run("sample " + shipped("paper.toml") + "--out d"), 2, {"--h"}));
  EXPECT_TRUE(exits(box.run("smaple"), 2, {"did you mean 'sample'"}));
  EXPECT_TRUE(exits(box.run(""), 2, {"command"}));
}

TEST(Flags, HelpHasExamples) {
  const Sandbox box;
  EXPECT_TRUE(mentions(box.run("--version").out, {"shmc 0."}));
  for (const std::string command : {"", "bias", "paper", "sample"}) {
    const Result result = box.run(command + " --help");
    EXPECT_TRUE(exits(result, 0));
    EXPECT_TRUE(mentions(result.out, {"Examples:\n  shmc " + command}));
  }
}

}  // namespace
}  // namespace shmc::test
