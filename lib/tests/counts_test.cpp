#include <array>

#include "lib/tests/examples.hpp"
#include "verify/tests/support/budget.hpp"

namespace shmc::test {
namespace {

constexpr std::array counters{&Block::Counts::switches, &Block::Counts::gradients, &Block::Counts::rejections,
                              &Block::Counts::unstable_proposals};

std::array<Moments, counters.size()> counted(const Model& model, const std::string& word, const std::string& path) {
  std::array<Moments, counters.size()> moments;
  for (std::uint64_t index = 0; index < 8; ++index) {
    const auto block = make_block(model, {derive_seed(seed(), word + path), index}, Block::capacity - 1, path);
    EXPECT_EQ(block->counts_of(0).gradients, 0U);
    block->advance(Scheme(word), word == "langevin" ? 0.1 : 0.6, 20);
    for (std::size_t n = 0; n < Block::capacity - 1; ++n) {
      for (std::size_t k = 0; k < counters.size(); ++k)
        moments[k].add(static_cast<double>(block->counts_of(n).*counters[k]));
    }
  }
  return moments;
}

TEST(Counts, HaveTheLawOfAChainsOnPaths) {
  Model smooth = overlapping(2, 3);
  smooth.start.velocity = {1, -1};  // a `Chain` at rest keeps its gradient through a flight
  Model stiff = smooth;
  stiff.mixture = {smooth.mixture.components()[0], gaussian_component(1, {0, 1}, {{0.01, 0}, {0, 1}})};
  const std::vector<std::pair<std::string, Model>> cases{
      {"SEBES", smooth}, {"SBEBS", smooth}, {"langevin", smooth}, {"SBAOABS+MH", stiff}};
  const double z = critical_z(static_cast<double>(cases.size() * counters.size() * available_paths().size()));
  for (const auto& [word, model] : cases) {
    const auto chain = counted(model, word, "scalar");
    EXPECT_EQ(chain[3].mean > 0, Scheme(word).is_adjusted());
    for (const std::string& path : available_paths()) {
      const auto block = path == "scalar" ? chain : counted(model, word, path);
      for (std::size_t k = 0; k < counters.size(); ++k) {
        EXPECT_NEAR(block[k].mean, chain[k].mean, z * std::hypot(block[k].standard_error(), chain[k].standard_error()))
            << word << ", " << path << ", counter " << k;
      }
    }
  }
}

}  // namespace
}  // namespace shmc::test
