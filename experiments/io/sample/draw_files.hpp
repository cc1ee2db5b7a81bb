#pragma once

#include <string>
#include <vector>

#include "shmc/io/folder.hpp"
#include "shmc/model/matrix.hpp"

namespace shmc::io {

/// The draws of a run, on disk. The variables are the regime (from 1), the coordinates, and perhaps the log density.
/// Each chain has a CSV file as CmdStan writes it, and a temporary binary one that gives back one variable at a time.
class DrawFiles {
 public:
  struct Shape {
    std::size_t chains = 0;
    std::size_t draws = 0;
    std::size_t dimension = 0;
    bool log_density = false;
  };

  /// Throws `InputError` if the disk has too little room for them all.
  DrawFiles(OutputFolder& folder, Shape shape);

  [[nodiscard]] std::size_t variables() const { return 1 + shape_.dimension + (shape_.log_density ? 1 : 0); }
  /// "regime", "x[1]", ..., "lp__".
  [[nodiscard]] std::string variable_name(std::size_t variable) const;
  /// The draws in every batch but a chain's last.
  [[nodiscard]] std::size_t batch_size() const;

  /// A row of `batch` is a variable. Threads may append to different chains at once.
  void append(std::size_t chain, const Matrix& batch) const;
  /// One row a chain.
  [[nodiscard]] Matrix read(std::size_t variable) const;

  /// Joins the chains in draws.csv, as R's posterior reads them.
  void write_table() const;
  /// Removes the chain files of an earlier run that this one's will not replace, which a wildcard would mix in.
  void remove_earlier_chains() const;

 private:
  [[nodiscard]] std::string chain_name(std::size_t chain) const;

  OutputFolder& folder_;
  Shape shape_;
  ScratchFolder scratch_;
  std::vector<OutputFile> text_;
  std::vector<OutputFile> binary_;
};

}  // namespace shmc::io
