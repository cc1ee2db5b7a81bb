#include "experiments/io/sample/draw_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <filesystem>
#include <fstream>

#include "experiments/command/interrupt.hpp"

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

DrawFiles::DrawFiles(OutputFolder& folder, Shape shape) : folder_(folder), shape_(shape), scratch_(folder.path()) {
  // A number takes about 20 bytes in each of two CSV files and 8 in binary.
  const auto rows = static_cast<double>(shape.chains * shape.draws);
  folder.require_space(rows * (48 * static_cast<double>(variables() - 1) + 24) + 1e6);

  std::string header = "regime";
  for (std::size_t k = 1; k <= shape.dimension; ++k) header += fmt::format(",x.{}", k);
  header += shape.log_density ? ",lp__\n" : "\n";
  for (std::size_t c = 0; c < shape.chains; ++c) {
    text_.push_back(folder.create(chain_name(c)));
    text_.back().append(header);
    binary_.emplace_back(fmt::format("{}/{}", scratch_.path(), c), "a temporary file in " + folder.path());
  }
}

std::string DrawFiles::chain_name(std::size_t chain) const {
  return fmt::format("chain_{:0{}}.csv", chain + 1, std::max<std::size_t>(2, std::to_string(shape_.chains).size()));
}

std::string DrawFiles::variable_name(std::size_t variable) const {
  return variable == 0 ? "regime" : variable <= shape_.dimension ? fmt::format("x[{}]", variable) : "lp__";
}

std::size_t DrawFiles::batch_size() const {
  return std::max<std::size_t>(64, batch_bytes / sizeof(double) / variables());
}

void DrawFiles::append(std::size_t chain, const Matrix& batch) const {
  std::string text;
  for (std::size_t n = 0; n < batch.columns(); ++n) {
    for (std::size_t k = 0; k < batch.rows(); ++k) {
      append_number(text, batch(k, n));
      text += k + 1 < batch.rows() ? ',' : '\n';
    }
  }
  text_[chain].append(text);
  binary_[chain].append({reinterpret_cast<const char*>(batch.data()), batch.rows() * batch.columns() * sizeof(double)});
}

Matrix DrawFiles::read(std::size_t variable) const {
  Matrix draws(shape_.chains, shape_.draws);
  for (std::size_t c = 0; c < shape_.chains; ++c) {
    std::ifstream file;
    file.rdbuf()->pubsetbuf(nullptr, 0);  // a buffer would read the other variables too
    file.open(binary_[c].path(), std::ios::binary);
    for (std::size_t first = 0; first < shape_.draws; first += batch_size()) {
      const std::size_t count = std::min(batch_size(), shape_.draws - first);
      file.seekg(static_cast<std::streamoff>((first * variables() + variable * count) * sizeof(double)));
      file.read(reinterpret_cast<char*>(&draws(c, first)), static_cast<std::streamsize>(count * sizeof(double)));
    }
    if (!file) throw std::runtime_error("cannot read back the draws in " + folder_.path());
  }
  return draws;
}

void DrawFiles::write_table() const {
  const OutputFile table = folder_.create("draws.csv");
  std::string text = ".chain,.iteration";
  for (std::size_t k = 0; k < variables(); ++k) text += "," + variable_name(k);
  text += '\n';
  for (std::size_t c = 0; c < shape_.chains; ++c) {
    std::ifstream file(text_[c].path());
    std::string line;
    std::getline(file, line);
    for (std::size_t n = 1; n <= shape_.draws; ++n) {
      if (!std::getline(file, line)) throw std::runtime_error("cannot read back the draws in " + folder_.path());
      fmt::format_to(std::back_inserter(text), "{},{},{}\n", c + 1, n, line);
      if (text.size() < batch_bytes) continue;
      throw_if_interrupted();
      table.append(text);
      text.clear();
    }
  }
  table.append(text);
}

void DrawFiles::remove_earlier_chains() const {
  for (const auto& entry : std::filesystem::directory_iterator(folder_.path())) {
    const std::string name = entry.path().filename();
    const bool replaced =
        name.size() == chain_name(0).size() && name >= chain_name(0) && name <= chain_name(shape_.chains - 1);
    if (!replaced && is_chain_file(entry.path())) std::filesystem::remove(entry.path());
  }
}

}  // namespace shmc::io
