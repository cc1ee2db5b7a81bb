// Switching Langevin as a Gaussian kernel between the nodes of a lattice, by the trapezoidal rule. Each regime has only
// the nodes where its density is not negligible. The model's start is one more node, which nothing enters.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <unordered_map>
#include <unordered_set>

#include "verify/oracle/barrier.hpp"
#include "verify/oracle/statistic.hpp"
#include "verify/spectral/discretisation.hpp"

namespace shmc::verify::spectral {
namespace {

using LatticeSite = std::array<std::int64_t, 3>;

std::int64_t key(const LatticeSite& site) { return (site[0] * (1 << 20) + site[1]) * (1 << 20) + site[2]; }

class LangevinGrid final : public Discretisation {
 public:
  LangevinGrid(const Level& level, double fineness, double energy_cut)
      : Discretisation(level),
        h_(problem_.h),
        curvature_(reference_.curvature()),
        origin_(to_eigen(problem_.model.mixture.potential(0).centre())) {
    const Model& model = problem_.model;
    spacing_ = 1 / (fineness * std::sqrt(1 / h_ + curvature_));
    reach_ = std::sqrt(2 * h_ * (energy_cut - level.headroom - std::log(std::min(1.0, h_ * curvature_))));

    const State start = starting_state(model);
    for (std::size_t i = 0; i < model.mixture.regimes(); ++i) {
      begins_.push_back(std::ssize(nodes_));
      flood(i, energy_cut * (1 + 0.7 * std::min(h_ * curvature_, 4.0)));  // a long step widens the law
      if (i == start.regime) {
        start_ = std::ssize(nodes_);
        add_node(i, to_eigen(start.position));
      }
    }
    begins_.push_back(std::ssize(nodes_));

    one_.setOnes(std::ssize(nodes_));
    gibbs_.resize(size());
    for (Index n = 0; const GridPoint& node : nodes_)
      gibbs_(n++) = reference_.log_densities(as_span(node.x))[node.regime];
    gibbs_(start_) = -std::numeric_limits<double>::max();
    gibbs_ = (gibbs_.array() - gibbs_.maxCoeff()).unaryExpr([](double e) { return std::exp(e); });
    gibbs_ /= gibbs_.sum();
    for (GridPoint& node : nodes_) connect(node);
  }

  [[nodiscard]] std::string description() const override { return "grid kernel, " + std::to_string(size()) + " nodes"; }
  [[nodiscard]] Index begin(Index regime) const override { return begins_[static_cast<std::size_t>(regime)]; }
  [[nodiscard]] VectorXd start() const override { return VectorXd::Unit(size(), start_); }

  /// The last step is taken in closed form, which makes even a half-space smooth.
  [[nodiscard]] std::uint64_t steps_in_function() const override { return 1; }
  [[nodiscard]] VectorXd function(const Statistic& statistic) const override {
    VectorXd values = VectorXd::Zero(size());
    if (!has_ridges(statistic)) return after_a_step(statistic);
    for (Index j = 0; j < regimes(); ++j) {
      for (const Ridge& ridge : ridges(statistic, reference_.dimension(), static_cast<std::size_t>(j))) {
        const double variance = h_ * dot(ridge.direction, ridge.direction);
        for (Index n = 0; const GridPoint& node : nodes_) {
          values(n++) += node.next_regime(j) * ridge.normal_mean(dot(ridge.direction, as_span(node.mean)), variance);
        }
      }
    }
    return values;
  }

  [[nodiscard]] double target(const Statistic& statistic) const override {
    const auto jumps = [](const Ridge& ridge) { return ridge.jump != 0; };
    for (std::size_t i = 0; i < reference_.regimes() && has_ridges(statistic); ++i) {
      if (std::ranges::any_of(ridges(statistic, reference_.dimension(), i), jumps)) {
        throw Unsolvable("the grid does not give the mass of a half-space under the target");
      }
    }
    double sum = 0;
    for (Index n = 0; const GridPoint& node : nodes_) sum += gibbs_(n++) * statistic(as_span(node.x), node.regime);
    return sum;
  }

  VectorXd step(VectorXd u, Side side) override {
    work_.spend(2 * entries_);
    VectorXd result = VectorXd::Zero(size());
    for (Index n = 0; const GridPoint& node : nodes_) {
      if (side == Side::density) {
        for (const auto [target, weight] : node.kernel) result(target) += weight * u(n);
      } else {
        for (const auto [target, weight] : node.kernel) result(n) += weight * u(target);
      }
      ++n;
    }
    return result;
  }

  [[nodiscard]] std::uint64_t stride() const override {
    return static_cast<std::uint64_t>(std::clamp(0.5 / (curvature_ * h_), 1.0, 200.0));
  }

 private:
  struct Transition {
    Index target;
    double weight;
  };

  struct GridPoint {
    std::size_t regime;
    VectorXd x;
    VectorXd mean;         ///< of the next position
    VectorXd next_regime;  ///< its law
    std::vector<Transition> kernel{};
  };

  /// Pφ for a formula, by the kernel itself.
  [[nodiscard]] VectorXd after_a_step(const Statistic& statistic) const {
    require_smooth(statistic, 0);
    VectorXd at_nodes(size());
    for (Index n = 0; const GridPoint& node : nodes_) at_nodes(n++) = statistic(as_span(node.x), node.regime);
    VectorXd values = VectorXd::Zero(size());
    for (Index n = 0; const GridPoint& node : nodes_) {
      for (const auto [target, weight] : node.kernel) values(n) += weight * at_nodes(target);
      ++n;
    }
    return values;
  }

  [[nodiscard]] VectorXd position(const LatticeSite& site) const {
    VectorXd x = origin_;
    for (Index k = 0; k < dimension(); ++k) x(k) += spacing_ * static_cast<double>(site[static_cast<std::size_t>(k)]);
    return x;
  }

  [[nodiscard]] LatticeSite nearest(const VectorXd& x) const {
    LatticeSite site{};
    for (Index k = 0; k < dimension(); ++k) {
      const double steps = std::clamp((x(k) - origin_(k)) / spacing_, -4e5, 4e5);  // within the range of `key`
      site[static_cast<std::size_t>(k)] = std::llround(steps);
    }
    return site;
  }

  void add_node(std::size_t regime, const VectorXd& x) {
    work_.spend(2000 + 50 * std::pow(static_cast<double>(regimes()), 2));
    if (nodes_.size() > 200'000) throw Unsolvable("the problem needs too many unknowns");
    const auto i = static_cast<Index>(regime);
    VectorXd gradient(dimension());
    reference_.gradient(as_span(x), regime, {gradient.data(), as_span(x).size()});
    VectorXd next_regime = h_ * to_eigen(switching(x, as_generator)).row(i);
    next_regime(i) += 1;
    if (next_regime(i) < -1e-12) throw Unsolvable("an exit rate exceeds 1/h, so switching Langevin is not defined");
    nodes_.push_back({regime, x, x - h_ / 2 * gradient, next_regime});
  }

  /// Adds the sites below the energy cut, in every well. The search crosses ridges that are too high to keep.
  void flood(std::size_t regime, double energy_cut) {
    const Potential& potential = problem_.model.mixture.potential(regime);
    const Vector centre = potential.centre();
    const double ridge = barrier(potential);
    const double ceiling = potential.energy(centre) + energy_cut;
    std::unordered_set<std::int64_t> crossed;
    auto& numbers = numbers_.emplace_back();
    for (std::vector<LatticeSite> open{nearest(to_eigen(centre))}; !open.empty();) {
      const LatticeSite site = open.back();
      open.pop_back();
      const VectorXd x = position(site);
      if (numbers.contains(key(site)) || crossed.contains(key(site))) continue;
      const double height = potential.energy(as_span(x)) - ceiling;
      if (!(height < ridge)) continue;
      if (height < std::min(ridge, max_barrier_height)) {
        numbers[key(site)] = std::ssize(nodes_);
        add_node(regime, x);
      } else {
        work_.spend(500);
        crossed.insert(key(site));
        if (crossed.size() > 400'000) throw Unsolvable("the wells of a potential lie too far apart");
      }
      for (std::size_t k = 0; k < centre.size(); ++k) {
        for (const int direction : {-1, 1}) open.emplace_back(site)[k] += direction;
      }
    }
    if (numbers.empty()) throw Unsolvable("the grid cannot resolve every component");
  }

  void connect(GridPoint& node) {
    const LatticeSite low = nearest(node.mean.array() - reach_);
    const LatticeSite high = nearest(node.mean.array() + reach_);
    const double peak = std::pow(spacing_ / std::sqrt(2 * std::numbers::pi * h_), static_cast<double>(dimension()));
    work_.spend(25 * static_cast<double>(regimes() + 1) * std::pow(2 * reach_ / spacing_ + 1, dimension()));
    const Index d = dimension();
    const auto link = [&](const LatticeSite& site) {
      double distance = 0;
      for (Index k = 0; k < d; ++k) {
        const double offset =
            origin_(k) + spacing_ * static_cast<double>(site[static_cast<std::size_t>(k)]) - node.mean(k);
        distance += offset * offset;
      }
      if (distance > reach_ * reach_) return;
      const double weight = peak * std::exp(-distance / (2 * h_));
      for (Index j = 0; const auto& numbers : numbers_) {
        const double chance = node.next_regime(j++);
        if (const auto found = numbers.find(key(site)); found != numbers.end()) {
          node.kernel.push_back({found->second, weight * chance});
        }
      }
    };
    for (std::int64_t a = low[0]; a <= high[0]; ++a) {
      for (std::int64_t b = low[1]; b <= high[1]; ++b) {
        for (std::int64_t c = low[2]; c <= high[2]; ++c) link({a, b, c});
      }
    }
    node.kernel.shrink_to_fit();
    entries_ += static_cast<double>(node.kernel.size());
    if (entries_ > 2e7) throw Unsolvable("the problem needs too much memory");
  }

  double h_;
  double curvature_;
  VectorXd origin_;
  double spacing_ = 0;
  double reach_ = 0;  // of the kernel; it loses less at each step where there are more steps to take
  double entries_ = 0;
  Index start_ = 0;
  std::vector<GridPoint> nodes_;
  std::vector<Index> begins_;
  std::vector<std::unordered_map<std::int64_t, Index>> numbers_;  // of each regime's sites
};

}  // namespace

std::unique_ptr<Discretisation> langevin_grid(const Level& level) {
  if (level.index > 8) return nullptr;
  const auto index = static_cast<double>(level.index);
  return std::make_unique<LangevinGrid>(level, 0.9 * std::pow(1.12, index), 15 + 2.5 * index + level.headroom);
}

}  // namespace shmc::verify::spectral
