#include "verify/checks/experiment.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "shmc/model/cancellation.hpp"
#include "shmc/verify/solver.hpp"
#include "verify/numerics/dense.hpp"
#include "verify/stats/wording.hpp"

namespace shmc::verify {

void run_experiment(const Sampler& sampler, const Model& model, std::span<const State> starts, const Budget& budget,
                    const Action& action, const Observer& observe) {
  constexpr std::size_t rounds = 16;
  State end;
  for (std::size_t first = 0, index = 0; first < budget.samples; ++index) {
    const std::size_t size = Block::capacity - (index % 2 == 0 ? 5 : 0);
    cancellation_point();
    const std::unique_ptr<Block> block = sampler.make(model, budget.stream(index), size);
    for (std::size_t round = 0; round < rounds && first < budget.samples; ++round, first += size) {
      const auto lane = [&](std::size_t n) { return (n + round) % size; };
      for (std::size_t n = 0; n < size; ++n) block->set_state(lane(n), starts[(first + n) % starts.size()]);
      action(*block);
      const States& states = block->states();
      for (std::size_t n = 0; n < size && first + n < budget.samples; ++n) {
        states.read(lane(n), end);
        observe(first + n, end);
      }
    }
  }
}

std::vector<std::size_t> some_regimes(const ReferenceModel& reference, std::size_t count) {
  count = std::min(count, reference.regimes());
  std::vector<std::size_t> regimes(count);
  for (std::size_t i = 1; i < count; ++i) regimes[i] = i * (reference.regimes() - 1) / (count - 1);
  return regimes;
}

State contested_state(const ReferenceModel& reference, std::size_t regime) {
  return {reference.contested_point(regime), generic_direction(reference.dimension(), 7 + regime), regime};
}

double time_for(double events, const Refreshment& refreshment) {
  return refreshment.rate > 0 ? events / refreshment.rate : 1;
}

double langevin_step(const ReferenceModel& reference) {
  return 1 / std::max(reference.curvature() / 0.6, reference.rate_bound() / 0.9);
}

double step_for(const Scheme& scheme, const ReferenceModel& reference, double word_step) {
  return scheme.is_langevin() ? langevin_step(reference) : word_step;
}

Conclusion conclusion_of(const InputError& refusal) {
  const Conclusion quoted = reason::refusal(refusal.what());
  const auto* unsolvable = dynamic_cast<const spectral::Unsolvable*>(&refusal);
  if (unsolvable == nullptr) return quoted.as(VerdictKind::refused);
  const bool slow = unsolvable->obstacle() == spectral::Unsolvable::Obstacle::slow_mixing;
  return quoted.as(slow ? VerdictKind::too_slow_to_solve : VerdictKind::no_oracle);
}

Model fit_to(const Scheme& scheme, Model model) {
  if (scheme.switches() || model.mixture.regimes() == 1) return model;
  return {.mixture = {model.mixture.components().front()}, .refreshment = model.refreshment};
}

bool has_own_potential(const Model& model) {
  return !std::ranges::all_of(ReferenceModel(model).shapes(), &Shape::exact);
}

std::string scheme_claim(const Scheme& scheme) {
  if (scheme.is_langevin()) return "Equation 3.22";
  if (scheme.is_adjusted() || scheme.name().find_first_not_of("EBS") != std::string::npos) return beyond_the_paper;
  return scheme.switches() ? "Equation 3.12" : "Equation 3.7";
}

std::string switching_claim(SwitchMethod method) {
  switch (method) {
    case SwitchMethod::uniformization: return "Equation 3.10";
    case SwitchMethod::gillespie: return "Equation 3.16";
    case SwitchMethod::closed_form: return "Equation 3.19";
    case SwitchMethod::automatic: break;
  }
  return "Equation 3.9";
}

PairedLaws::PairedLaws(const ReferenceModel& reference)
    : origin_(reference.contested_point()),
      length_(1 / std::sqrt(reference.curvature())),
      rounding_(100 * reference.rounding()),
      groups_(reference.regimes() > 1 ? std::min<std::size_t>(reference.regimes(), 4) : 0) {
  for (std::size_t i = 0; i < std::min<std::size_t>(reference.dimension(), 3); ++i) {
    directions_.push_back(generic_direction(reference.dimension(), i));
    for (const char* feature : {"x", "v", "x²", "x v", "v²"}) {
      labels_.push_back(fmt::format("{} along direction {}", feature, i + 1));
    }
  }
  for (std::size_t g = 0; g < groups_; ++g) {
    const std::string group = fmt::format("regime {}{}", g + 1, reference.regimes() > groups_ ? " mod 4" : "");
    for (const char* feature : {"share of ", "x in ", "v in "}) labels_.push_back(feature + group);
  }
  differences_.resize(labels_.size());
  first_ = second_ = Vector(labels_.size());
}

void PairedLaws::evaluate(const State& state, Vector& features) const {
  std::size_t next = 0;
  for (const Vector& u : directions_) {
    const double x = (dot(u, state.position) - dot(u, origin_)) / length_;
    const double v = dot(u, state.velocity);
    for (const double value : {x, v, x * x, x * v, v * v}) features[next++] = value;
  }
  for (std::size_t g = 0; g < groups_; ++g) {
    const double inside = state.regime % 4 == g ? 1 : 0;
    for (const double value : {1.0, features[0], features[1]}) features[next++] = inside * value;
  }
}

void PairedLaws::add(const State& a, const State& b) {
  evaluate(a, first_);
  evaluate(b, second_);
  for (std::size_t i = 0; i < differences_.size(); ++i) {
    const double difference = first_[i] - second_[i];
    // The test treats the two alike, so that the differences stay symmetric.
    const bool rounding = std::abs(difference) < rounding_ * (1 + std::max(std::abs(first_[i]), std::abs(second_[i])));
    differences_[i].add(rounding ? 0 : difference);
  }
}

void PairedLaws::compare(Comparisons& comparisons, double relative_slack, const std::string& lead) const {
  comparisons.blurred_by(rounding_, 0.01);
  for (std::size_t i = 0; i < differences_.size(); ++i) {
    comparisons.mean(lead + "difference in " + labels_[i], differences_[i], 0,
                     (relative_slack + rounding_) * std::max(1.0, std::sqrt(differences_[i].variance())));
  }
}

double PairedLaws::largest_error() const {
  double largest = 0;
  for (const Sample& sample : differences_) {
    if (std::isnan(sample.mean())) return absent;
    largest = std::max(largest, std::abs(sample.mean()) / std::max(1.0, std::sqrt(sample.variance())));
  }
  return largest;
}

Point PairedLaws::largest_difference(double x) const {
  double largest = 0;
  for (const Sample& sample : differences_) {
    if (sample.variance() > 0) largest = std::max(largest, std::abs(sample.mean()) / std::sqrt(sample.variance()));
  }
  return {x, largest, 1 / std::sqrt(differences_.front().count())};
}

}  // namespace shmc::verify
