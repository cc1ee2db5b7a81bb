#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "shmc/random.hpp"
#include "shmc/scheme/scheme.hpp"

namespace shmc {

/// The states of a block, coordinate by coordinate: trajectory n has x_k = position(k, n). Rows may be padded past
/// `size`.
struct States {
  std::size_t size = 0;
  Matrix position;
  Matrix velocity;
  std::vector<std::int64_t> regime;

  /// Copies trajectory n into `out`, reusing its storage.
  void read(std::size_t n, State& out) const;
  void write(std::size_t n, const State& state);
};

/// Independent trajectories that move together and share one stream index.
class Block {
 public:
  static constexpr std::size_t capacity = 256;

  /// What one trajectory has done, in the terms of `Chain`'s counters.
  struct Counts {
    std::uint64_t switches = 0;
    std::uint64_t gradients = 0;
    std::uint64_t rejections = 0;
    std::uint64_t unstable_proposals = 0;
  };

  virtual ~Block() = default;
  virtual void flight(double t) = 0;
  virtual void kick(double t) = 0;
  virtual void switch_regime(double t) = 0;
  virtual void langevin(double h) = 0;
  /// A. It, R and O throw `InputError` unless they are overridden.
  virtual void drift_for(double t);
  virtual void refresh_for(double t);     ///< R
  virtual void thermalise_for(double t);  ///< O
  /// How the steps are divided among calls may change the digits, though not the law.
  virtual void advance(const Scheme& scheme, double h, std::uint64_t steps) = 0;

  /// Valid until the block next changes.
  virtual const States& states() = 0;
  virtual void set_state(std::size_t n, const State& state) = 0;
  /// Of trajectory n. Counting slows the vector path, which therefore begins it at the first call: make one before the
  /// block moves. It throws `InputError` unless it is overridden.
  virtual Counts counts_of(std::size_t n);
};

/// The paths that this processor runs: its vector instruction sets, fastest first ("avx512", "avx2", "portable" on
/// x86), then "scalar".
std::vector<std::string> available_paths();

/// The path that `path` stands for. "auto" is the fastest that takes the model. The vector paths take Gaussians and
/// formulas, and up to 256 dimensions also perturbed Gaussians and formulas in a frame.
std::string resolve_path(const Model& model, std::string_view path = "auto");

/// `size` trajectories, at most `Block::capacity`, at the model's start. The block uses every part of its stream.
std::unique_ptr<Block> make_block(const Model& model, Stream stream, std::size_t size = Block::capacity,
                                  std::string_view path = "auto");

}  // namespace shmc
