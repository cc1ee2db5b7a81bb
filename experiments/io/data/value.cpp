#include "shmc/io/value.hpp"

#include <fmt/format.h>

#include <array>

namespace shmc::io {

Value::Value() = default;
Value::Value(bool flag) : data_(flag) {}
Value::Value(int number) : Value(number < 0 ? Value(double(number)) : Value(unsigned(number))) {}
Value::Value(double number) : data_(number) {}
Value::Value(const char* text) : Value(std::string(text)) {}
Value::Value(std::string_view text) : Value(std::string(text)) {}
Value::Value(std::string text) : data_(std::move(text)) {}
Value::Value(List items) : data_(std::move(items)) {}
Value::Value(const std::vector<double>& numbers) : Value(List(numbers.begin(), numbers.end())) {}
Value::Value(const std::vector<std::string>& texts) : Value(List(texts.begin(), texts.end())) {}
Value::Value(const Value& other) = default;
Value::Value(Value&& other) noexcept = default;
Value& Value::operator=(const Value& other) = default;
Value& Value::operator=(Value&& other) noexcept = default;
Value::~Value() = default;

Value Value::table(Entries entries) {
  Value value;
  value.data_ = std::move(entries);
  return value;
}

Value& Value::set(std::string key, Value value) {
  auto& table = std::get<Entries>(data_);
  for (auto& [name, old] : table) {
    if (name == key) return old = std::move(value);
  }
  return table.emplace_back(std::move(key), std::move(value)).second;
}

Value& Value::push(Value item) { return std::get<List>(data_).emplace_back(std::move(item)); }

template <class T>
const T& Value::as(std::string_view name, std::string_view expected) const {
  if (const T* value = std::get_if<T>(&data_)) return *value;
  constexpr std::array kinds{"null", "true or false", "a number", "a number", "text", "a list", "a table"};
  throw LineError(line, fmt::format("{} must be {}, not {}", name, expected, kinds.at(data_.index())));
}

bool Value::flag(std::string_view name) const { return as<bool>(name, "true or false"); }
std::uint64_t Value::count(std::string_view name) const { return as<std::uint64_t>(name, "a whole number"); }
const std::string& Value::text(std::string_view name) const { return as<std::string>(name, "text in quotes"); }
const Value::List& Value::list(std::string_view name) const { return as<List>(name, "a list"); }
const Value::Entries& Value::entries(std::string_view name) const { return as<Entries>(name, "a table"); }

double Value::number(std::string_view name) const {
  return kind() == Kind::count ? static_cast<double>(count()) : as<double>(name, "a number");
}

const Value* Value::find(std::string_view key) const {
  for (const auto& [name, value] : entries()) {
    if (name == key) return &value;
  }
  return nullptr;
}

const Value& Value::at(std::string_view key, std::string_view name) const {
  if (const Value* value = find(key)) return *value;
  throw LineError(line, fmt::format("{} has no '{}'", name, key));
}

}  // namespace shmc::io
