#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>
#include <sstream>

#include "experiments/io/data/python_json.hpp"

namespace shmc::io {
namespace {

using Json = nlohmann::ordered_json;

/// A view of the text that knows the line of the parser's last token, which nlohmann's events do not carry.
class LineCounter : public std::streambuf {
 public:
  explicit LineCounter(std::string_view text) : counted_(text.data()) {
    char* begin = const_cast<char*>(text.data());  // a get area is never written
    setg(begin, begin, begin + text.size());
  }

  std::uint32_t line() {
    // The last character read may be the newline that ended a number.
    for (; gptr() - counted_ > 1; ++counted_) line_ += *counted_ == '\n' ? 1 : 0;
    return line_;
  }

 private:
  const char* counted_;
  std::uint32_t line_ = 1;
};

/// Standard JSON in which every word for a number that is not finite has become null, on the same line.
struct StandardJson {
  std::string text;
  Value::List nulls;  ///< what each null of `text` stands for, in order
};

/// The length of the string in double quotes with which `text` begins.
std::size_t string_length(std::string_view text) {
  std::size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2U : 1U;
  return std::min(end + 1, text.size());
}

StandardJson standardise(std::string_view text) {
  using JsonLiteral = std::pair<std::string_view, Value>;
  const std::array<JsonLiteral, 4> words{
      {{"null", {}}, {"NaN", std::nan("")}, {"Infinity", HUGE_VAL}, {"-Infinity", -HUGE_VAL}}};
  StandardJson result;
  while (!text.empty()) {
    const auto word =
        std::ranges::find_if(words, [&](const JsonLiteral& each) { return text.starts_with(each.first); });
    if (word != words.end()) {
      result.text += "null";
      result.nulls.push_back(word->second);
      text.remove_prefix(word->first.size());
      continue;
    }
    const std::string_view plain =
        text.substr(0, text[0] == '"' ? string_length(text) : text.find_first_of("\"nNI-", 1));
    result.text += plain;
    text.remove_prefix(plain.size());
  }
  return result;
}

class JsonValueBuilder final : public nlohmann::json_sax<Json> {
 public:
  JsonValueBuilder(LineCounter& source, const Value::List& nulls) : source_(source), nulls_(nulls) {}
  Value take() { return std::move(root_); }

  bool null() override { return add(nulls_read_ < nulls_.size() ? nulls_[nulls_read_++] : Value()); }
  bool boolean(bool flag) override { return add(flag); }
  bool number_integer(number_integer_t number) override { return add(static_cast<double>(number)); }
  bool number_unsigned(number_unsigned_t number) override { return add(number); }
  bool number_float(double number, const string_t& /*text*/) override { return add(number); }
  bool string(string_t& text) override { return add(text); }
  bool binary(binary_t& /*bytes*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Value::table()); }
  bool start_array(std::size_t /*size*/) override { return open(Value::List{}); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& key) override {
    if (open_.back()->find(key) != nullptr) throw LineError(source_.line(), "the key '" + key + "' appears twice");
    key_ = key;
    return true;
  }

  bool parse_error(std::size_t /*position*/, const std::string& /*token*/, const Json::exception& error) override {
    // The parser gives its cause only as a sentence, which ends by quoting a token of any length.
    throw LineError(source_.line(), fmt::format("this is not valid JSON: {:.300}", error.what()));
  }

 private:
  Value& place(Value value) {
    value.line = source_.line();
    if (open_.empty()) return root_ = std::move(value);
    Value& parent = *open_.back();
    return parent.kind() == Value::Kind::list ? parent.push(std::move(value)) : parent.set(key_, std::move(value));
  }
  bool add(Value value) {
    place(std::move(value));
    return true;
  }
  bool open(Value container) {
    open_.push_back(&place(std::move(container)));
    return true;
  }
  bool close() {
    open_.pop_back();
    return true;
  }

  LineCounter& source_;
  const Value::List& nulls_;
  std::size_t nulls_read_ = 0;
  Value root_;
  std::vector<Value*> open_;
  std::string key_;
};

Json convert(const Value& value) {
  Json json;
  switch (value.kind()) {
    case Value::Kind::null: break;
    case Value::Kind::boolean: json = value.flag(); break;
    case Value::Kind::count: json = value.count(); break;
    case Value::Kind::real: json = value.number(); break;
    case Value::Kind::text: json = value.text(); break;
    case Value::Kind::list:
      json = Json::array();
      for (const Value& item : value.list()) json.push_back(convert(item));
      break;
    case Value::Kind::table:
      json = Json::object();
      for (const auto& [key, item] : value.entries()) json[key] = convert(item);
      break;
  }
  return json;
}

Value parse(std::string_view text, const Value::List& nulls) {
  LineCounter source(text);
  std::istream stream(&source);
  JsonValueBuilder builder(source, nulls);
  Json::sax_parse(stream, &builder);
  return builder.take();
}

}  // namespace

Value parse_json(std::string_view text) { return parse(text, {}); }

Value parse_python_json(std::string_view text) {
  if (text.find("NaN") == std::string_view::npos && text.find("Infinity") == std::string_view::npos) {
    return parse_json(text);
  }
  const StandardJson standard = standardise(text);
  return parse(standard.text, standard.nulls);
}

std::string to_json(const Value& value) {
  return convert(value).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shmc::io
