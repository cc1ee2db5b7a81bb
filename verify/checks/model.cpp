#include "shmc/verify/model.hpp"

#include <algorithm>
#include <cmath>

#include "shmc/error.hpp"
#include "shmc/substep/flight.hpp"
#include "verify/checks/experiment.hpp"
#include "verify/checks/theorems/theorems.hpp"

namespace shmc::verify {
namespace {

/// More than the number of calls below, each of which gets an equal share of the false-alarm rate.
constexpr std::size_t shares = 64;

class Survey {
 public:
  Survey(const Model& model, Budget budget, const std::function<void(const Verdict&)>& on_verdict)
      : model_(model), budget_(std::move(budget)), on_verdict_(on_verdict) {
    validate(model);
    for (const std::string& path : available_paths()) {
      if (path == "scalar" || resolve_path(model) != "scalar") paths_.push_back(library_sampler(path));
    }
    for (const char* word : standard_words) {
      schemes_.emplace_back(word);
    }
    // A step costs about m d² for the rates, beside a fixed part.
    const auto d = static_cast<double>(model.mixture.dimension());
    const auto m = static_cast<double>(model.mixture.regimes());
    const double per_regime =
        d * d + 4 * d + 20 + (model.rates.custom || model.rates.family > RateFamily::density ? 4 * m : 0);
    effort_ = std::min(1.0, 150 / (m * per_regime));
  }

  void substeps() {
    const double angle = model_.refreshment.angle;
    add(check_flight_map(library_flight_by_jumps(), angle));
    add(check_flight_map(library_flight_cholesky(), angle));
    const auto drawn = [](State& state, double t, double phi, std::span<const double> times, Random& random) {
      flight_cholesky(state, t, phi, times, random);
    };
    add(check_flight_given_times("Cholesky form", drawn, angle, next(0.3, 0)));
    on_each_path(1, 20000, [](auto&&... arguments) { return check_flight_moments(arguments...); });
    on_each_path(1, 20000, check_flight_semigroup);
    on_each_path(0.5, 10000, check_flight_invariance);
    on_each_path(1, 20000, check_flight_coefficients);
    add(check_potentials(model_));
    on_each_path(0, 0, check_kick);
    for (const auto check : {check_generator, check_detailed_balance, check_conditional_law, check_fokker_planck}) {
      add(check(model_));
    }
    switching();
    on_each_path(1, 10000, check_langevin_step);
  }

  void streams() {
    const auto on_noise = [&](double size, auto check) {
      on_each_path(size, size * 1e5, [=](const Sampler& sampler, const Model&, const Budget& budget) {
        return check(langevin_noise(sampler), budget);
      });
    };
    on_noise(40, check_normals);
    on_noise(1, check_independence);
    on_noise(0, check_reproducibility);
    on_each_path(2, 2e5, [](const Sampler& sampler, const Model&, const Budget& budget) {
      return check_exponentials(refreshment_waits(sampler), budget);
    });
  }

  void schemes() {
    for (const Scheme& scheme : schemes_) {
      attempt({"gradient-count", scheme.name(), "Section 3.2"},
              [&] { add(check_gradient_count(paths_.back(), model_, scheme, next(0, 0))); });
    }
    for (const Scheme& scheme : std::span(schemes_).first(8)) {
      attempt({"scheme-endings", scheme.name(), scheme_claim(scheme)}, [&] {
        on_each_path(0.4, 2000, [&](const Sampler& sampler, const Model& model, const Budget& budget) {
          return check_scheme_endings(sampler, model, scheme, budget);
        });
      });
    }
    for (const Scheme& scheme : schemes_) {
      attempt({"scheme-law", scheme.name(), scheme_claim(scheme)},
              [&] { add(check_scheme_law(paths_, model_, scheme, next(0.4, 1500))); });
    }
    attempt({"mixed-calls", "", "Section 3.2"}, [&] { add(check_mixed_calls(paths_, model_, next(0.4, 1500))); });
  }

  void ergodicity() {
    for (Verdict& verdict : check_assumptions(model_)) add(std::move(verdict));
    attempt({"drift", "", "Lemma 4.3"}, [&] { on_each_path(1, 12000, check_drift); });
    add(check_minorization_map(library_flight_by_jumps(), model_));
    on_each_path(1, 20000, check_minorization_event);
  }

  void accuracy() {
    const Sampler& fastest = paths_.front();
    const double speed = paths_.size() > 1 ? 1 : 0.25;
    add(check_dynamics_invariance(model_, next(0.5, 2000)));
    const auto converge = [&](const Model& model, std::span<const Scheme> words) {
      attempt({"convergence", fastest.name, scheme_claim(words.front())}, [&] {
        for (Verdict& verdict : check_convergence(fastest, model, words, next(0.4 * speed, 1000)))
          add(std::move(verdict));
      });
    };
    converge(model_, std::span(schemes_).first(6));
    converge(fit_to(schemes_[6], model_), std::span(schemes_).subspan(6, 2));
    for (const Scheme& scheme : schemes_) {
      attempt({"bias-order", scheme.name(), "Theorem 4.4"}, [&] {
        add(check_bias_order(fastest, model_, scheme, next((scheme.is_langevin() ? 1.0 : 0.5) * speed, 1000)));
      });
    }
  }

  void theorems() {
    for (Verdict& verdict : check_theorems(paths_.front(), model_, next(paths_.size() > 1 ? 1 : 0.3, 2000))) {
      add(std::move(verdict));
    }
  }

  /// The next share of the budget, with `size` times its samples for a cheap model and no fewer than `least`.
  Budget next(double size, double least) {
    if (++used_ > shares) throw std::logic_error("verify_model has more checks than shares of its budget");
    const auto wanted = size * static_cast<double>(budget_.samples);
    const double samples = least > 0 ? std::max(wanted * effort_, std::min(wanted, least)) : wanted;
    return budget_.share(shares, std::to_string(used_)).with_samples(static_cast<std::uint64_t>(samples));
  }

  void add(Verdict verdict) {
    verdict.seed = budget_.seed;
    if (on_verdict_) on_verdict_(verdict);
    verdicts.push_back(std::move(verdict));
  }

  std::vector<Verdict> verdicts;

 private:
  using SamplerCheck = std::function<Verdict(const Sampler&, const Model&, const Budget&)>;

  void on_each_path(double size, double least, const SamplerCheck& check) {
    const Budget budget = next(size, least);
    std::vector<Verdict> found;
    found.reserve(paths_.size());
    for (const Sampler& path : paths_) {
      try {
        found.push_back(check(path, model_, budget.share(paths_.size(), path.name)));
      } catch (const InputError&) {
        if (std::ranges::none_of(found, &Verdict::failed)) throw;  // one path's refusal must not hide another's failure
      }
    }
    std::string subject = found.front().subject;
    for (const Sampler& path : std::span(paths_).subspan(1)) subject += ", " + path.name;
    add(combine(found, subject));
  }

  void switching() {
    const bool factorised =
        !Generator(model_.mixture, model_.rates, starting_state(model_).position).destination_rates().empty();
    for (const SwitchMethod method : switch_methods) {
      const Heading heading{"switching", std::string(name(method)), switching_claim(method)};
      if (method == SwitchMethod::closed_form && !factorised) {
        add(heading.verdict(Outcome::not_applicable, "these rates are not of the form c p_j"));
        continue;
      }
      attempt(heading, [&] {
        on_each_path(1, 5000, [&](const Sampler& sampler, Model model, const Budget& budget) {
          model.switch_method = method;
          return check_switching(sampler, model, budget);
        });
      });
    }
  }

  /// The library refuses some work, such as Gillespie's method on very stiff rates. That is no verdict on its law.
  void attempt(const Heading& heading, const std::function<void()>& work) {
    try {
      work();
    } catch (const InputError& refusal) {
      add(heading.verdict(Outcome::not_applicable, refusal.what()));
    }
  }

  const Model& model_;
  Budget budget_;
  const std::function<void(const Verdict&)>& on_verdict_;
  std::vector<Sampler> paths_;
  std::vector<Scheme> schemes_;
  double effort_ = 1;
  std::size_t used_ = 0;
};

}  // namespace

std::vector<Verdict> verify_model(const Model& model, const Budget& budget,
                                  const std::function<void(const Verdict&)>& on_verdict) {
  Survey survey(model, budget, on_verdict);
  survey.substeps();
  survey.streams();
  survey.schemes();
  survey.ergodicity();
  survey.accuracy();
  survey.theorems();
  return std::move(survey.verdicts);
}

}  // namespace shmc::verify
