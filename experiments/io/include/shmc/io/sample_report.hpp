#pragma once

#include <string>
#include <vector>

#include "shmc/io/folder.hpp"
#include "shmc/io/value.hpp"
#include "shmc/study/sample.hpp"

namespace shmc::io {

/// The settings, the tables and the verdict, for a terminal. Long tables are cut short.
std::string sample_text(const study::SamplePlan& plan, const study::SampleSummary& summary);
/// The same, with its options in either spelling.
std::string sample_report(const study::SamplePlan& plan, const study::SampleSummary& summary, study::Spelling spelling);
/// The contents of summary.json.
Value sample_json(const study::SamplePlan& plan, const study::SampleSummary& summary);

/// The draws of one run, on disk. Each chain has a CSV file as CmdStan writes it, and a temporary binary one that gives
/// back one variable at a time. The folder and the plan must outlive it.
class DrawFiles final : public study::Draws {
 public:
  /// Throws `InputError` if the disk has too little room for them all.
  DrawFiles(OutputFolder& folder, const study::SamplePlan& plan);

  void append(std::size_t chain, const Matrix& batch) override;
  [[nodiscard]] Matrix read(std::size_t variable) const override;

  /// Adds draws.csv, the summaries and perhaps the plots, and publishes the folder.
  void publish(const study::SampleSummary& summary, bool plots = true, const study::Handler& handler = {});

 private:
  [[nodiscard]] std::string chain_name(std::size_t chain) const;
  void write_table(const study::Handler& handler) const;
  void mark_earlier_chains_outdated() const;

  OutputFolder& folder_;
  const study::SamplePlan& plan_;
  ScratchFolder scratch_;
  std::vector<OutputFile> text_;
  std::vector<OutputFile> binary_;
  std::vector<std::vector<std::size_t>> batch_sizes_;  // by chain
};

}  // namespace shmc::io
