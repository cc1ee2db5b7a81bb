// One block of time averages through the library, called and timed as the peers are. `methods.py` writes its request,
// which is JSON on standard input.

#include <algorithm>
#include <ctime>
#include <iostream>
#include <iterator>
#include <limits>
#include <string>

#include "shmc/io/model_file.hpp"
#include "shmc/model/frame.hpp"
#include "shmc/shmc.hpp"

namespace {

using namespace shmc;
using io::Value;

Vector numbers(const Value& list) {
  Vector all;
  for (const Value& entry : list.list()) all.push_back(entry.number());
  return all;
}

Frame frame_of(const Value& list) {
  std::vector<Placement> placements;
  for (const Value& entry : list.list()) {
    const Value::List& rows = entry.at("factor").list();
    Matrix factor(rows.size(), rows.size());
    for (std::size_t k = 0; k < rows.size(); ++k) std::ranges::copy(numbers(rows[k]), factor.row(k).begin());
    placements.push_back({numbers(entry.at("centre")), factor});
  }
  return placements.empty() ? Frame() : Frame(std::move(placements));
}

/// Adds to each chain's sum the squares of its first `squared` coordinates, mapped back from the frame.
void add_squares(const States& states, const Frame& frame, std::size_t squared, Vector& sums) {
  for (std::size_t k = 0; k < squared; ++k) {
    const std::span<const double> y = states.position.row(k);
    if (frame.placements().empty()) {
      for (std::size_t n = 0; n < states.size; ++n) sums[n] += y[n] * y[n];
      continue;
    }
    for (std::size_t n = 0; n < states.size; ++n) {
      const auto& [centre, factor] = frame.placements()[static_cast<std::size_t>(states.regime[n])];
      double x = centre[k];
      for (std::size_t l = 0; l <= k; ++l) x += factor(k, l) * states.position(l, n);
      sums[n] += x * x;
    }
  }
}

/// The chains take the positions in turn. Velocities and regimes are drawn from their laws given the position.
std::unique_ptr<Block> started_block(const Model& model, const Value::List& positions, std::uint64_t seed) {
  auto block = make_block(model, {seed});
  Random random({derive_seed(seed, "starts")});
  for (std::size_t n = 0; n < Block::capacity; ++n) {
    State state{numbers(positions[n % positions.size()])};
    for (std::size_t k = 0; k < state.position.size(); ++k) state.velocity.push_back(random.normal());
    state.regime = pick(model.mixture.shares(state.position), random.uniform());
    block->set_state(n, state);
  }
  return block;
}

}  // namespace

int main() try {
  const Value request = io::parse_json(std::string(std::istreambuf_iterator<char>(std::cin), {}));
  const Frame frame = frame_of(request.at("frame"));
  const io::Overrides rates{.rate_scale = request.at("rate_scale").number(),
                            .refresh_rate = request.at("refresh_rate").number()};
  const Model model = frame.transform(io::read_model(request.at("model").text(), rates).model);
  const Scheme scheme(request.at("word").text());
  const double h = request.at("h").number();
  const std::uint64_t thin = request.at("thin").count();
  const std::uint64_t averaged = request.at("averaged").count();
  const std::size_t squared = request.at("squared").count();
  const auto block = started_block(model, request.at("starts").list(), request.at("seed").count());
  make_block(model, {})->advance(scheme, h, 1);  // brings the code into memory, as the peers' first call does

  Vector sums(Block::capacity);
  const std::clock_t began = std::clock();
  block->advance(scheme, h, thin * request.at("discarded").count());
  for (std::uint64_t n = 0; n < averaged; ++n) {
    block->advance(scheme, h, thin);
    add_squares(block->states(), frame, squared, sums);
  }
  const double seconds = static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC;

  Moments means;
  DivergenceTest has_diverged(model);
  State state;
  for (std::size_t n = 0; n < sums.size(); ++n) {
    block->states().read(n, state);
    means.add(has_diverged(state) ? std::numeric_limits<double>::quiet_NaN() : sums[n] / static_cast<double>(averaged));
  }
  std::cout.precision(17);
  std::cout << means.mean << ' ' << means.standard_error() << ' ' << seconds << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
