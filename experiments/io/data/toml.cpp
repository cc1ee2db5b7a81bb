#include <toml++/toml.h>

#include "shmc/io/value.hpp"

namespace shmc::io {
namespace {

Value convert(const toml::node& node);

Value contents(const toml::node& node) {
  if (const auto* table = node.as_table()) {
    Value::Entries entries;
    for (const auto& [key, child] : *table) entries.emplace_back(key.str(), convert(child));
    return Value::table(std::move(entries));
  }
  if (const auto* array = node.as_array()) {
    Value::List items;
    items.reserve(array->size());
    for (const auto& child : *array) items.push_back(convert(child));
    return items;
  }
  if (const auto* real = node.as_floating_point()) return real->get();
  if (const auto* integer = node.as_integer()) return static_cast<double>(integer->get());
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* flag = node.as_boolean()) return flag->get();
  throw LineError(node.source().begin.line, "a model holds no dates or times");
}

Value convert(const toml::node& node) {
  Value value = contents(node);
  value.line = node.source().begin.line;
  return value;
}

}  // namespace

Value parse_toml(std::string_view text) {
  try {
    return convert(toml::parse(text));
  } catch (const toml::parse_error& error) {
    throw LineError(error.source().begin.line, std::string(error.description()));
  }
}

}  // namespace shmc::io
