#include <algorithm>
#include <nlohmann/json.hpp>
#include <sstream>

#include "shmc/io/value.hpp"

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

class Builder final : public nlohmann::json_sax<Json> {
 public:
  explicit Builder(LineCounter& source) : source_(source) {}
  Value take() { return std::move(root_); }

  bool null() override { return add({}); }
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
    // "[json.exception.parse_error.101] parse error at line 1, column 2: cause", or "[json.exception...] cause".
    const std::string_view message = error.what();
    const std::size_t cause = message.find(error.id == 101 ? ": " : "] ") + 2;
    throw LineError(source_.line(), std::string(message.substr(cause, 200)));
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

}  // namespace

Value parse_json(std::string_view text) {
  LineCounter source(text);
  std::istream stream(&source);
  Builder builder(source);
  Json::sax_parse(stream, &builder);
  return builder.take();
}

std::string to_json(const Value& value) {
  return convert(value).dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace shmc::io
