#include <algorithm>
#include <cmath>
#include <future>
#include <numbers>
#include <numeric>

#include <fmt/format.h>

#include "verify/checks/experiment.hpp"
#include "verify/numerics/distributions.hpp"

namespace shmc::verify {
namespace {

/// Cells of equal width, of which the first and last reach to infinity.
struct Cells {
  double low;
  double width;
  std::size_t count;

  [[nodiscard]] double edge(std::size_t i) const { return low + static_cast<double>(i) * width; }
};

class Histogram {
 public:
  /// `tail` gives P(X ≥ x).
  Histogram(const Source& source, Cells cells, const std::function<double(double)>& tail, const Budget& budget)
      : cells_(cells), trials_(budget.samples), counts_(cells.count), tails_(cells.count + 1) {
    tails_.front() = 1;
    for (std::size_t i = 1; i < cells.count; ++i) tails_[i] = tail(cells.edge(i));
    const auto last = static_cast<double>(cells.count - 1);
    const double density = 1 / cells.width;
    Vector values;
    for (std::uint64_t drawn = 0, index = 0; drawn < trials_; drawn += values.size()) {
      values.resize(std::min<std::uint64_t>(trials_ - drawn, 1U << 17U));
      source.fill(budget.stream(index++), values);
      for (const double value : values) {
        if (std::isfinite(value)) {
          ++counts_[static_cast<std::size_t>(
              static_cast<std::int64_t>(std::clamp((value - cells.low) * density, 0.0, last)))];
        }
      }
    }
  }

  [[nodiscard]] Verdict verdict(const Heading& heading, const Budget& budget) const {
    Comparisons comparisons;
    const auto finite = std::accumulate(counts_.begin(), counts_.end(), std::uint64_t{0});
    comparisons.close("values that are not finite", static_cast<double>(trials_ - finite), 0, 0);
    compare_tails(comparisons);
    for (const double groups : {16.0, 128.0, 2048.0}) compare_shape(comparisons, groups);
    compare_moments(comparisons);
    return comparisons.verdict(heading, budget);
  }

 private:
  [[nodiscard]] double trials() const { return static_cast<double>(trials_); }
  [[nodiscard]] double probability(std::size_t i) const { return tails_[i] - tails_[i + 1]; }

  /// At each edge where the smaller tail has halved or doubled since the last.
  void compare_tails(Comparisons& comparisons) const {
    std::uint64_t above = trials_;
    double previous = HUGE_VAL;
    for (std::size_t i = 1; i < cells_.count; ++i) {
      above -= counts_[i - 1];
      const double depth = std::log2(std::max(std::min(tails_[i], 1 - tails_[i]), 0.01 / trials()));
      if (std::abs(depth - previous) < 1) continue;
      previous = depth;
      comparisons.count(fmt::format("P(X ≥ {:.4g})", cells_.edge(i)), above, trials_, tails_[i], 1e-15);
    }
  }

  /// Cells are grouped to equal probability in the bulk, and to equal width in the tails while the counts allow.
  void compare_shape(Comparisons& comparisons, double groups) const {
    constexpr double least = 400;
    Vector found = {0};
    Vector expected = {0};
    double width = 0;
    for (std::size_t i = 0; i < cells_.count; ++i, ++width) {
      const bool full = expected.back() >= trials() / groups || width * groups >= static_cast<double>(cells_.count);
      if (full && expected.back() >= least && tails_[i] * trials() >= least) {
        found.push_back(0);
        expected.push_back(0);
        width = 0;
      }
      found.back() += static_cast<double>(counts_[i]);
      expected.back() += trials() * probability(i);
    }
    comparisons.histogram(fmt::format("the G statistic of {} cells", found.size()), found, expected);
  }

  void compare_moments(Comparisons& comparisons) const {
    const auto mean_of = [&](auto f) {
      std::pair<double, double> means;
      for (std::size_t i = 0; i < cells_.count; ++i) {
        const double value = f(cells_.edge(i) + cells_.width / 2);
        means.first += value * static_cast<double>(counts_[i]) / trials();
        means.second += value * probability(i);
      }
      return means;
    };
    const double centre = mean_of([](double x) { return x; }).second;
    for (const int power : {1, 2}) {
      const auto [found, expected] = mean_of([&](double x) { return std::pow(x - centre, power); });
      const auto central = [&, mean = expected](int order) {
        return mean_of([&](double x) { return std::pow(std::pow(x - centre, power) - mean, order); }).second;
      };
      // Only while the sample mean is so nearly normal that its tail, seven standard errors out, is within a factor 2.
      if (!(std::abs(central(3)) < 0.01 * std::sqrt(trials()) * std::pow(central(2), 1.5))) continue;
      const double shift = power == 1 ? centre : 0;
      comparisons.normal(power == 1 ? "the mean" : "the variance", found + shift, expected + shift,
                         std::sqrt(central(2) / trials()));
    }
  }

  Cells cells_;
  std::uint64_t trials_;
  std::vector<std::uint64_t> counts_;
  Vector tails_;
};

Model standard_normal(std::size_t d) {
  Matrix identity(d, d);
  for (std::size_t k = 0; k < d; ++k) identity(k, k) = 1;
  return {.mixture = {gaussian_component(1, Vector(d), identity)}, .refreshment = {1, std::numbers::pi / 2}};
}

/// Fills `values` with what `refill` finds in a block, round after round.
template <class Refill>
Source block_source(const Sampler& sampler, std::size_t d, Refill refill) {
  return {sampler.name, [=, model = standard_normal(d)](Stream stream, std::span<double> values) {
            const std::unique_ptr<Block> block = sampler.make(model, stream, Block::capacity);
            while (!values.empty()) {
              const double factor = refill(*block);
              const States& states = block->states();
              for (std::size_t k = 0; k < d; ++k) {
                const std::size_t size = std::min(values.size(), states.size);
                for (std::size_t n = 0; n < size; ++n) values[n] = factor * states.position(k, n);
                values = values.subspan(size);
              }
            }
          }};
}

/// Two fair and independent bits of each normal: its sign, and whether it is below its median size.
std::vector<std::uint8_t> bits_of(const Source& normals, Stream stream, std::size_t count) {
  Vector values(count);
  normals.fill(stream, values);
  std::vector<std::uint8_t> bits;
  bits.reserve(count);
  for (const double z : values)
    bits.push_back(static_cast<std::uint8_t>((z > 0 ? 1 : 0) + (std::abs(z) < median_normal_size ? 2 : 0)));
  return bits;
}

/// Agreements are independent and fair, even between a sequence and its own shift, since the pairs form no cycle.
void compare_bits(Comparisons& comparisons, std::span<const std::uint8_t> a, std::span<const std::uint8_t> b,
                  const std::string& between) {
  std::uint64_t signs = 0;
  std::uint64_t sizes = 0;
  for (std::size_t i = 0; i < b.size(); ++i) {
    const unsigned differences = a[i] ^ b[i];
    signs += differences & 1U;
    sizes += differences >> 1U;
  }
  comparisons.count("P(signs differ) " + between, signs, b.size(), 0.5);
  comparisons.count("P(sizes differ) " + between, sizes, b.size(), 0.5);
}

}  // namespace

// For a standard normal target, a step of 2 forgets x and leaves √2 ξ.
Source langevin_noise(const Sampler& sampler) {
  return block_source(sampler, 3, [](Block& block) {
    block.langevin(2);
    return 1 / std::numbers::sqrt2;
  });
}

// At φ = π/2 the first refreshment stops a trajectory that is too fast for its later moves to count.
Source refreshment_waits(const Sampler& sampler) {
  constexpr double speed = 1e14;
  return block_source(sampler, 1, [start = State{{0}, {speed}}](Block& block) {
    for (std::size_t n = 0; n < Block::capacity; ++n) block.set_state(n, start);
    block.flight(12);
    return 1 / speed;
  });
}

Verdict check_normals(const Source& source, const Budget& budget) {
  return Histogram(source, {-6.5, 1.0 / 512, 6656}, normal_tail, budget)
      .verdict({"normals", source.name, "Section 3.1"}, budget);
}

Verdict check_exponentials(const Source& source, const Budget& budget) {
  return Histogram(
             source, {0, 1.0 / 512, 5889}, [](double x) { return std::exp(-x); }, budget)
      .verdict({"exponentials", source.name, "Section 3.1"}, budget);
}

Verdict check_poisson(const Source& source, double mean, const Budget& budget) {
  const double lowest = std::max(0.0, std::floor(mean - 8 * std::sqrt(mean)));
  const Cells cells{lowest - 0.5, 1, static_cast<std::size_t>(16 * std::sqrt(mean) + 20)};
  const auto tail = [mean](double x) { return poisson_tail(mean, static_cast<std::uint64_t>(std::ceil(x))); };
  return Histogram(source, cells, tail, budget)
      .verdict({"poisson", fmt::format("mean {}, {}", mean, source.name), "Section 3.1"}, budget);
}

Verdict check_independence(const Source& normals, const Budget& budget) {
  const std::uint64_t seed = budget.stream().seed;
  constexpr std::uint64_t high = std::uint64_t{1} << 32U;
  const std::vector<Stream> streams = {{seed, 0},     {seed, 1},     {seed, 2},    {seed + 1, 0},   {seed + 1, 1},
                                       {seed + 2, 1}, {seed + 1, 2}, {seed, high}, {seed + high, 0}};
  std::vector<std::vector<std::uint8_t>> bits;
  Comparisons comparisons;
  for (const Stream& stream : streams) {
    bits.push_back(bits_of(normals, stream, budget.samples));
    for (std::size_t j = 0; j + 1 < bits.size(); ++j) {
      compare_bits(comparisons, bits[j], bits.back(),
                   fmt::format("between streams (s + {}, {}) and (s + {}, {})", streams[j].seed - seed,
                               streams[j].index, stream.seed - seed, stream.index));
    }
  }
  const std::span<const std::uint8_t> along = bits.front();
  for (std::size_t lag = 1; lag <= 4096 && 2 * lag < along.size(); lag += lag < 16 ? 1 : (lag < 256 ? lag : 256)) {
    compare_bits(comparisons, along, along.subspan(lag), fmt::format("at lag {}", lag));
  }
  return comparisons.verdict({"independence", normals.name, "Section 3.1"}, budget);
}

Verdict check_reproducibility(const Source& source, const Budget& budget) {
  const auto draw = [&](std::uint64_t index) {
    Vector values(2048);
    source.fill(budget.stream(index), values);
    return values;
  };
  const Vector first = draw(0);
  Comparisons comparisons;
  const auto compare = [&](const char* when, const Vector& again) {
    for (std::size_t i = 0; i < first.size(); ++i)
      comparisons.close(fmt::format("a variate {}", when), again[i], first[i], 0);
  };
  draw(1);
  compare("after another stream", draw(0));
  compare("on another thread", std::async(std::launch::async, draw, 0).get());
  Verdict verdict = comparisons.verdict({"reproducibility", source.name, "Section 3.1"});
  verdict.seed = budget.seed;
  verdict.plot = {};
  return verdict;
}

}  // namespace shmc::verify
