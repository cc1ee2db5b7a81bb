#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "shmc/error.hpp"

namespace shmc::io {

/// A TOML or JSON document as plain data, read or to be written. It confines both parsers to one file each.
class Value {
 public:
  using List = std::vector<Value>;
  using Entries = std::vector<std::pair<std::string, Value>>;  ///< in order of insertion
  enum class Kind { null, boolean, count, real, text, list, table };

  Value();
  Value(bool flag);
  template <std::unsigned_integral T>
  Value(T count) : data_(std::uint64_t{count}) {}
  Value(int number);
  Value(double number);  ///< written as null unless finite
  Value(const char* text);
  Value(std::string_view text);
  Value(std::string text);
  Value(List items);
  Value(const std::vector<double>& numbers);
  Value(const std::vector<std::string>& texts);
  template <class T>
  Value(const std::optional<T>& maybe) : Value(maybe ? Value(*maybe) : Value()) {}
  static Value table(Entries entries = {});

  Value(const Value& other);
  Value(Value&& other) noexcept;
  Value& operator=(const Value& other);
  Value& operator=(Value&& other) noexcept;
  ~Value();

  /// Adds or replaces a table's entry.
  Value& set(std::string key, Value value);
  Value& push(Value item);

  [[nodiscard]] Kind kind() const { return static_cast<Kind>(data_.index()); }
  [[nodiscard]] bool is_number() const { return kind() == Kind::count || kind() == Kind::real; }

  // Each throws `LineError` for a value of another kind, calling it `name`.
  [[nodiscard]] bool flag(std::string_view name = "the value") const;
  [[nodiscard]] std::uint64_t count(std::string_view name = "the value") const;
  [[nodiscard]] double number(std::string_view name = "the value") const;
  [[nodiscard]] const std::string& text(std::string_view name = "the value") const;
  [[nodiscard]] const List& list(std::string_view name = "the value") const;
  [[nodiscard]] const Entries& entries(std::string_view name = "the value") const;
  [[nodiscard]] const Value& at(std::string_view key, std::string_view name = "the table") const;
  /// Null if the table has no such key.
  [[nodiscard]] const Value* find(std::string_view key) const;

  std::uint32_t line = 0;  ///< where it was read, from 1

 private:
  template <class T>
  const T& as(std::string_view name, std::string_view expected) const;

  std::variant<std::monostate, bool, std::uint64_t, double, std::string, List, Entries> data_;
};

/// Bad input at a line of some text. Whoever knows the file adds its name.
class LineError : public InputError {
 public:
  enum class Kind {
    other,
    toml_syntax,
    list_size,  ///< a list has too many entries or too few
    formula,    ///< the message shows the formula, with a mark under the place
  };

  LineError(std::uint32_t at, const std::string& cause, Kind of_kind = Kind::other)
      : InputError(cause), line(at), kind(of_kind) {}
  std::uint32_t line;
  Kind kind;
};

// The parsers recurse: pass untrusted text through `check_size_limits` first.
Value parse_toml(std::string_view text);
Value parse_json(std::string_view text);

/// Indented, with a final newline. Numbers read back to the same double.
std::string to_json(const Value& value);

}  // namespace shmc::io
