#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>
#include <fstream>

#include "experiments/io/sample/plots.hpp"
#include "experiments/io/sample/tables.hpp"
#include "shmc/io/sample_report.hpp"

namespace shmc::io {
namespace {

constexpr std::size_t batch_bytes = 1U << 20U;

/// The shortest digits that read back to the same double, whatever the locale.
void append_number(std::string& text, double number) {
  std::array<char, 32> digits{};
  text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr);
}

bool is_chain_file(const std::filesystem::path& path) {
  const std::string name = path.filename();
  constexpr std::string_view prefix = "chain_";
  if (!name.starts_with(prefix)) return false;
  const std::size_t after_digits = name.find_first_not_of("0123456789", prefix.size());
  if (after_digits == std::string::npos || name.substr(after_digits) != ".csv") return false;
  std::string header;
  return is_regular_file(path) && std::getline(std::ifstream(path), header) && header.starts_with("regime,x.1");
}

}  // namespace

DrawFiles::DrawFiles(OutputFolder& folder, const study::SamplePlan& plan)
    : folder_(folder), plan_(plan), scratch_(folder.path()), batch_sizes_(plan.request.chains) {
  // A number takes about 20 bytes in each of two CSV files and 8 in binary.
  const auto rows = static_cast<double>(plan.request.chains * plan.draws);
  folder.require_space(rows * (48 * static_cast<double>(plan.variables() - 1) + 24) + 1e6);

  std::string header = "regime";
  for (std::size_t k = 1; k <= plan.named.model.mixture.dimension(); ++k) header += fmt::format(",x.{}", k);
  header += plan.request.log_density ? ",lp__\n" : "\n";
  for (std::size_t c = 0; c < plan.request.chains; ++c) {
    text_.push_back(folder.create(chain_name(c)));
    text_.back().append(header);
    binary_.emplace_back(fmt::format("{}/{}", scratch_.path(), c), "a temporary file in " + folder.path());
  }
}

std::string DrawFiles::chain_name(std::size_t chain) const {
  return fmt::format("chain_{:0{}}.csv", chain + 1,
                     std::max<std::size_t>(2, std::to_string(plan_.request.chains).size()));
}

void DrawFiles::append(std::size_t chain, const Matrix& batch) {
  std::string text;
  for (std::size_t n = 0; n < batch.columns(); ++n) {
    for (std::size_t k = 0; k < batch.rows(); ++k) {
      append_number(text, batch(k, n));
      text += k + 1 < batch.rows() ? ',' : '\n';
    }
  }
  batch_sizes_.at(chain).push_back(batch.columns());
  text_[chain].append(text);
  binary_[chain].append({reinterpret_cast<const char*>(batch.data()), batch.rows() * batch.columns() * sizeof(double)});
}

Matrix DrawFiles::read(std::size_t variable) const {
  Matrix draws(plan_.request.chains, plan_.draws);
  for (std::size_t c = 0; c < plan_.request.chains; ++c) {
    std::ifstream file;
    file.rdbuf()->pubsetbuf(nullptr, 0);  // a buffer would read the other variables too
    file.open(binary_[c].path(), std::ios::binary);
    for (std::size_t first = 0; const std::size_t count : batch_sizes_[c]) {
      if (first + count > plan_.draws) throw InputError("these files hold more than one run of their plan");
      file.seekg(static_cast<std::streamoff>((first * plan_.variables() + variable * count) * sizeof(double)));
      file.read(reinterpret_cast<char*>(&draws(c, first)), static_cast<std::streamsize>(count * sizeof(double)));
      first += count;
    }
    if (!file) throw std::runtime_error("cannot read back the draws in " + folder_.path());
  }
  return draws;
}

// Joins the chains, as R's posterior reads them.
void DrawFiles::write_table(const study::Handler& handler) const {
  handler.progress("writing", 0);
  const OutputFile table = folder_.create("draws.csv");
  std::string text = ".chain,.iteration";
  for (std::size_t k = 0; k < plan_.variables(); ++k) text += "," + plan_.variable_name(k);
  text += '\n';
  for (std::size_t c = 0; c < plan_.request.chains; ++c) {
    std::ifstream file(text_[c].path());
    std::string line;
    std::getline(file, line);
    for (std::size_t n = 1; n <= plan_.draws; ++n) {
      if (!std::getline(file, line)) throw std::runtime_error("cannot read back the draws in " + folder_.path());
      fmt::format_to(std::back_inserter(text), "{},{},{}\n", c + 1, n, line);
      if (text.size() < batch_bytes) continue;
      handler.progress("writing",
                       static_cast<double>(c * plan_.draws + n) / static_cast<double>(text_.size() * plan_.draws));
      table.append(text);
      text.clear();
    }
  }
  table.append(text);
}

// A wildcard would mix those of an earlier run with this one's.
void DrawFiles::mark_earlier_chains_outdated() const {
  for (const auto& entry : std::filesystem::directory_iterator(folder_.path())) {
    if (is_chain_file(entry.path())) folder_.mark_outdated(entry.path().filename());
  }
}

void DrawFiles::publish(const study::SampleSummary& summary, bool plots, const study::Handler& handler) {
  if (summary.divergence) throw InputError("there are no draws to publish: " + *summary.divergence);
  write_table(handler);
  folder_.write("summary.json", to_json(sample_json(plan_, summary)));
  folder_.write("summary.csv", variable_table(summary).csv());
  folder_.write("regimes.csv", regime_table(plan_, summary).csv());
  if (plots) {
    folder_.draw("trace", trace_figure(plan_, summary, *this));
    folder_.draw("density", density_figure(plan_, summary, *this));
  } else {
    folder_.mark_figure_outdated("trace");
    folder_.mark_figure_outdated("density");
  }
  mark_earlier_chains_outdated();
  folder_.publish();
}

}  // namespace shmc::io
