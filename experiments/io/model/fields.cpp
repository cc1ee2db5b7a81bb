#include "experiments/io/model/fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/io/model/limits.hpp"
#include "verify/numerics/log_sum_exp.hpp"

namespace shmc::io {

void at_line(const Value& where, const std::string& context, const std::function<void()>& action) {
  try {
    action();
  } catch (const LineError& error) {
    throw LineError(error.line, context + error.what(), error.kind);
  } catch (const InputError& error) {
    throw LineError(where.line, context + error.what());
  }
}

void allow_only(const Value& table, std::string_view name, const Words& keys) {
  for (const auto& [key, value] : table.entries(name)) {
    if (std::ranges::find(keys, key) == keys.end()) throw LineError(value.line, unknown_word("key", key, keys));
  }
}

double finite(const Value& value, std::string_view name) {
  const double number = value.number(name);
  if (!std::isfinite(number)) throw LineError(value.line, fmt::format("{} must be finite, not {}", name, number));
  return number;
}

double positive(const Value& value, std::string_view name) {
  const double number = finite(value, name);
  if (number <= 0) throw LineError(value.line, fmt::format("{} must be positive, not {}", name, number));
  return number;
}

const Value::List& list_of(std::size_t size, const Value& value, std::string_view name, std::string_view reason) {
  const Value::List& items = value.list(name);
  if (items.size() == size) return items;
  throw LineError(value.line, fmt::format("{} has size {}, but {} is {}", name, items.size(), reason, size),
                  LineError::Kind::list_size);
}

Vector read_vector(const Value& value, std::string_view name, std::size_t size, std::string_view reason) {
  if (size == 1 && value.is_number()) return {finite(value, name)};
  const std::string entry = fmt::format("each entry of {}", name);
  Vector numbers;
  for (const Value& item : list_of(size, value, name, reason)) numbers.push_back(finite(item, entry));
  return numbers;
}

Matrix read_covariance(const Value& value, std::size_t d) {
  if (d == 1 && value.is_number()) return {{finite(value, "the covariance")}};
  constexpr std::string_view reason = "the size of the mean";
  const Value::List& rows = list_of(d, value, "the covariance", reason);
  Matrix matrix(d, d);
  for (std::size_t i = 0; i < d; ++i) {
    const std::string name = fmt::format("row {} of the covariance", i + 1);
    std::ranges::copy(read_vector(rows[i], name, d, reason), matrix.row(i).begin());
  }
  return matrix;
}

Gaussian make_gaussian(Vector mean, const Matrix& covariance, const Value& where) {
  try {
    return {std::move(mean), covariance};
  } catch (const InputError& error) {
    throw LineError(where.line, error.what());
  }
}

std::size_t dimension_of(const Value& point, std::size_t components, std::string_view name) {
  const std::size_t d = point.is_number() ? 1 : point.list(name).size();
  if (d == 0) throw LineError(point.line, fmt::format("{} is empty", name));
  if (const std::string cause = excess_size(components, d); !cause.empty()) throw LineError(point.line, cause);
  return d;
}

void require_known_format(const Value& document) {
  const Value* format = document.find("format");
  if (format == nullptr || format->number("format") == 1) return;
  throw LineError(format->line, fmt::format("this version reads format 1, not {}", format->number()));
}

double log_total_weight(const std::vector<Component>& components) {
  Vector logs;
  for (const Component& component : components) logs.push_back(component.log_weight);
  return log_sum_exp(logs);
}

}  // namespace shmc::io
