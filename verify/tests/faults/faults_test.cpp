#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>

#include "shmc/verify/registry.hpp"
#include "verify/tests/faults/planted.hpp"
#include "verify/tests/faults/promised.hpp"
#include "verify/tests/support/budget.hpp"
#include "verify/tests/support/models.hpp"

namespace shmc::test {
namespace {

using namespace verify;
using enum PlantedFault;

/// A check, with the samples that make its verdict on each fault sure.
struct FaultCheck {
  std::uint64_t samples;
  std::function<Verdict(PlantedFault, const Budget&)> run;
};

/// The registry's check of the planted sampler and model. It must have one case for this word.
FaultCheck registered(const std::string& name, std::uint64_t samples = 0, const char* word = "BESEB") {
  return {samples, [=](PlantedFault fault, const Budget& budget) {
            const Candidate candidate{planted_model(fault), {planted_sampler(fault)}, {Scheme(word)}};
            return checks_named({name}).front().cases(candidate).front().run(budget).front();
          }};
}

FaultCheck switching_by(SwitchMethod method) {
  return {30000, [=](PlantedFault fault, const Budget& budget) {
            Model model = planted_model(fault);
            model.switch_method = method;
            return check_switching(planted_sampler(fault), model, budget, 1.2);
          }};
}

// Resolving a slope takes the vector path, except that a first-order scheme shows at once.
Verdict bias_order(PlantedFault fault, const Budget& budget) {
  const Model model = lopsided_model(1, 1);
  const Scheme scheme("SEBES");
  if (fault == unsymmetric_word)
    return check_bias_order(planted_sampler(fault), planted_model(fault), scheme, budget.with_samples(2000));
  if (fault != constant_bias) return check_bias_order(library_sampler(), model, scheme, budget.with_samples(20000));
  BiasSeries series = measure_bias(library_sampler(), model, scheme, budget);
  for (BiasPoint& point : series.curves[0].points) point.bias += 1e-2;
  return check_order("planted", series, budget);
}

const std::map<std::string, FaultCheck>& checks() {
  static const std::map<std::string, FaultCheck> all = {
      {"flight-map",
       {0, [](PlantedFault fault, const Budget&) { return check_flight_map(planted_flight(fault), 1.1); }}},
      {"flight-given-times",
       {4000,
        [](PlantedFault fault, const Budget& budget) {
          const auto drawn = [fly = planted_flight(fault).fly](State& state, double t, double angle, auto times,
                                                               Random& random) {
            Vector normals(2 * state.position.size());
            for (double& z : normals) z = random.normal();
            fly(state, t, angle, times, normals);
          };
          return check_flight_given_times("planted", drawn, 1.1, budget);
        }}},
      {"flight-moments", registered("flight-moments", 40000)},
      {"flight-semigroup", registered("flight-semigroup", 30000)},
      {"flight-invariance", registered("flight-invariance", 40000)},
      {"flight-coefficients", registered("flight-coefficients", 20000)},
      {"frames",
       {0, [](PlantedFault fault,
              const Budget&) { return check_frames(planted_model(fault), planted_frames(fault)).front(); }}},
      {"kick", registered("kick")},
      {"gradient-count", registered("gradient-count")},
      {"switching (Gillespie)", switching_by(SwitchMethod::gillespie)},
      {"switching (uniformization)", switching_by(SwitchMethod::uniformization)},
      {"switching (closed form)", switching_by(SwitchMethod::closed_form)},
      {"detailed-balance", registered("detailed-balance")},
      {"conditional-law", registered("conditional-law")},
      {"fokker-planck", registered("fokker-planck")},
      {"langevin-step", registered("langevin-step", 170000)},
      {"scheme-endings (BESEB)", registered("scheme-endings", 35000, "BESEB")},
      {"scheme-endings (SBEBS)", registered("scheme-endings", 35000, "SBEBS")},
      {"scheme-law (SEBES)", registered("scheme-law", 20000, "SEBES")},
      {"mixed-calls", registered("mixed-calls", 10000)},
      {"dynamics-invariance", registered("dynamics-invariance", 10000)},
      {"convergence", registered("convergence", 3000)},
      {"bias-order", {160000, bias_order}},
      {"drift", registered("drift", 20000)},
      {"minorization-map",
       {0, [](PlantedFault fault,
              const Budget&) { return check_minorization_map(planted_flight_by_jumps(fault), planted_model(fault)); }}},
      {"minorization-event", registered("minorization-event", 30000)},
      {"letter-a", registered("letter-a")},
      {"letter-r", registered("letter-r", 20000)},
      {"letter-o", registered("letter-o", 20000)},
      {"further-words",
       {40000,
        [](PlantedFault fault, const Budget& budget) {
          const Candidate candidate{planted_model(fault), {planted_sampler(fault)}, {}};
          return checks_named({"further-words"}).front().cases(candidate).back().run(budget).front();
        }}},
      // The faintest fault moves a share by 0.065, which is then 7 standard errors beyond the limit of 0.03.
      {"adjustment", registered("adjustment", 50000)},
      {"normals", registered("normals", 700000)},
      {"exponentials", registered("exponentials", 10000)},
      {"independence", registered("independence", 3000)},
      {"reproducibility", registered("reproducibility")}};
  return all;
}

struct FaultRow {
  PlantedFault fault;
  std::string part;
  std::string description;
  std::vector<std::string> caught_by;  ///< with so wide a margin that any seed will do
};

const std::vector<FaultRow>& rows() {
  static const std::vector<FaultRow> all = {
      {noise_without_root,
       "E",
       "velocity noise 1 - cos²ⁿφ without the root",
       {"flight-map", "flight-moments", "flight-semigroup", "flight-invariance"}},
      {sine_and_cosine_swapped,
       "E",
       "sin and cos swapped",
       {"flight-map", "flight-given-times", "flight-moments", "flight-coefficients", "minorization-map",
        "minorization-event"}},
      {flight_factor_transposed,
       "E",
       "the 2 × 2 factor transposed",
       {"flight-map", "flight-given-times", "flight-moments", "flight-invariance"}},
      {second_normal_repeated, "E", "ξ₂ = ξ₁", {"flight-map", "flight-given-times", "flight-moments"}},
      {cross_covariance_dropped, "E", "σ_xv dropped", {"flight-map", "flight-given-times", "flight-moments"}},
      {times_unsorted, "E", "jump times unsorted", {"exponentials"}},
      {one_refreshment_at_most,
       "E",
       "at most one refreshment a step",
       {"flight-map", "flight-given-times", "flight-moments", "flight-coefficients"}},
      {final_velocity_only,
       "E",
       "position moved with the final velocity only",
       {"flight-map", "flight-given-times", "flight-moments", "exponentials"}},
      {same_noise_in_both_halves, "E", "the same noise in both halves", {"scheme-law (SEBES)"}},
      {kick_sign, "B", "wrong sign", {"kick", "scheme-endings (BESEB)", "mixed-calls", "drift", "convergence"}},
      {full_kick_for_half,
       "B",
       "a full step where a half is due",
       {"scheme-endings (BESEB)", "scheme-endings (SBEBS)"}},
      {component_factor_transposed,
       "B",
       "a component's Cholesky factor transposed",
       {"kick", "scheme-endings (BESEB)"}},
      {gradient_kept_after_switch, "B", "gradient kept after the regime changed", {"kick", "scheme-endings (SBEBS)"}},
      {gradient_zero_at_first, "B", "gradient cache zero on the first step", {"kick", "gradient-count"}},
      {gradient_never_kept, "B", "gradient evaluated again at the same point", {"gradient-count"}},
      {uniform_destination,
       "S",
       "Gillespie picks the destination uniformly",
       {"switching (Gillespie)", "scheme-endings (BESEB)"}},
      {overshoot_applied,
       "S",
       "Gillespie applies the jump that overshoots h",
       {"switching (Gillespie)", "scheme-endings (BESEB)"}},
      {clock_too_slow, "S", "η below the largest exit rate", {"switching (uniformization)"}},
      {no_virtual_jumps, "S", "no virtual jumps", {"switching (uniformization)"}},
      {euler_for_exponential,
       "S",
       "I + hQ for exp(hQ)",
       {"switching (Gillespie)", "switching (uniformization)", "switching (closed form)"}},
      {generator_transposed,
       "S",
       "Q transposed",
       {"switching (Gillespie)", "switching (uniformization)", "langevin-step"}},
      {linear_for_exponential, "S", "ch for 1 - exp(-ch)", {"switching (closed form)"}},
      {weights_ignored,
       "rates",
       "weights ignored",
       {"detailed-balance", "conditional-law", "fokker-planck", "dynamics-invariance"}},
      {ratio_inverted,
       "rates",
       "ratio inverted",
       {"detailed-balance", "conditional-law", "fokker-planck", "dynamics-invariance"}},
      {densities_normalised,
       "rates",
       "normalised densities where the paper's are not",
       {"detailed-balance", "conditional-law", "fokker-planck", "dynamics-invariance"}},
      {unsymmetric_word,
       "scheme",
       "the unsymmetric word SEB",
       {"scheme-endings (BESEB)", "scheme-law (SEBES)", "bias-order"}},
      {rates_from_start, "scheme", "rates taken at the step's start in BESEB", {"scheme-endings (BESEB)"}},
      {constant_bias, "scheme", "a constant bias of 0.01 on top of the h² term", {"bias-order"}},
      {langevin_full_drift, "Langevin", "drift h∇U for h∇U/2", {"langevin-step"}},
      {langevin_rates_after_move, "Langevin", "rates taken after the move", {"langevin-step"}},
      {seed_plus_index, "streams", "keyed by seed + index", {"independence"}},
      {stream_per_thread, "streams", "one stream per thread", {"reproducibility"}},
      {normal_tails_cut, "streams", "normals cut off at 3.5", {"normals"}},
      {determinant_left_out, "frames", "the determinant left out of the weights", {"frames"}},
      {drift_at_half_speed, "A", "half the velocity", {"letter-a", "further-words"}},
      {drift_refreshes_too, "A", "it refreshes too", {"letter-a"}},
      {refreshment_once_at_most, "R", "at most one refreshment", {"letter-r"}},
      {refreshment_noise_without_root, "R", "the noise without its root", {"letter-r"}},
      {refreshment_noise_shared, "R", "one normal for all coordinates, in O too", {"letter-r", "letter-o"}},
      {thermostat_rate_for_friction, "O", "the friction λ for λ(1 - cos φ)", {"letter-o", "further-words"}},
      {thermostat_by_euler, "O", "Euler's method", {"letter-o"}},
      {fractions_ignored, "scheme", "the written fractions ignored", {"further-words"}},
      {velocity_not_reversed, "MH", "the velocity not reversed on rejection", {"adjustment"}},
      {kick_work_left_out, "MH", "the work of B left out", {"adjustment"}},
      {flight_work_left_out, "MH", "the work of E left out", {"adjustment"}},
      {switch_counted_as_work, "MH", "the change of U in S counted as work", {"adjustment"}},
      {regime_not_restored, "MH", "the regime not restored on rejection", {"adjustment"}}};
  return all;
}

Verdict run(const std::string& name, PlantedFault fault, Shares& shares) {
  const FaultCheck& check = checks().at(name);
  return check.run(fault, shares.next(check.samples));
}

class Faults : public ::testing::TestWithParam<std::string> {};

INSTANTIATE_TEST_SUITE_P(Planted, Faults,
                         ::testing::Values("E", "B", "S", "rates", "Langevin", "streams", "frames", "A", "R", "O", "MH",
                                           "scheme"),
                         [](const auto& part) { return part.param; });

TEST_P(Faults, AreEachRejected) {
  for (const FaultRow& row : rows()) {
    if (row.part != GetParam()) continue;
    EXPECT_FALSE(row.caught_by.empty()) << row.description;
    // At the control's false-alarm rate. A rejection here is no false alarm, so it spends none of the budget.
    Shares shares(checks().size());
    for (const std::string& name : row.caught_by) {
      EXPECT_TRUE(fails(run(name, row.fault, shares))) << row.description;
    }
  }
}

TEST(Control, EveryCheckPassesWithoutAFault) {
  Shares shares(checks().size());
  for (const auto& [name, check] : checks()) EXPECT_TRUE(passes(run(name, none, shares)));
}

TEST(FaultTable, ShowsEveryCheckFailing) {
  for (const auto& [name, check] : checks()) {
    const auto catches = [&, wanted = name](const FaultRow& row) {
      return std::ranges::count(row.caught_by, wanted) > 0;
    };
    EXPECT_TRUE(std::ranges::any_of(rows(), catches)) << name;
  }
}

TEST(FaultTable, CoversTheRegistry) {
  // No sampler can be planted under these. The theorems' suite has wrong subjects of its own.
  const std::vector<std::string_view> elsewhere = {"potentials", "generator", "poisson", "assumptions", "theorems"};
  // The checks of a promise meet the wrong samplers of promised.cpp.
  for (const Check& entry : model_checks()) {
    const auto is_its = [&](const auto& trial) { return trial.first.substr(0, trial.first.find(' ')) == entry.name; };
    EXPECT_TRUE(std::ranges::any_of(checks(), is_its) || std::ranges::count(elsewhere, entry.name) == 1)
        << entry.name << " has no planted fault to reject";
  }
}

std::string fault_table() {
  std::string text = "| Part | Fault | Rejected by |\n|---|---|---|\n";
  for (const FaultRow& row : rows()) {
    text += "| " + row.part + " | " + row.description + " | ";
    for (const std::string& name : row.caught_by) text += name + (name == row.caught_by.back() ? " |\n" : ", ");
  }
  return text;
}

std::string sampler_table(const std::string& heading, const std::vector<Promised>& samplers) {
  std::string text = "| " + heading + " | Promise | Name |\n|---|---|---|\n";
  for (const Promised& sampler : samplers) {
    const std::string promise = sampler.promise.spelling().substr(std::string("Promise::").size());
    text +=
        "| " + sampler.description + " | `" + promise + "` | " + sampler.id + (sampler.routine ? " *" : "") + " |\n";
  }
  return text;
}

TEST(FaultTable, InTheManualIsCurrent) {
  const std::string path = SHMC_SOURCE_DIR "/docs/faults.md";
  std::ostringstream stored;
  stored << std::ifstream(path).rdbuf();
  std::string page = stored.str();
  for (const std::string& table :
       {fault_table(), sampler_table("Must pass", right_samplers()), sampler_table("Must fail", wrong_samplers())}) {
    const std::size_t begin = page.find(table.substr(0, table.find('\n')));
    ASSERT_NE(begin, std::string::npos) << table;
    page.replace(begin, page.find("\n\n", begin) + 1 - begin, table);
  }
  if (std::getenv("SHMC_UPDATE") != nullptr) {
    std::ofstream(path) << page;
  } else {
    EXPECT_EQ(stored.str(), page) << "SHMC_UPDATE=1 rewrites it";
  }
}

}  // namespace
}  // namespace shmc::test
