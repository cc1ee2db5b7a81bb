#include "experiments/input/limits.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "experiments/data/value.hpp"

namespace shmc::app {
namespace {

static_assert(max_dimension == max_components, "one limit on the length of a list serves for both");

class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  void run() {
    for (; at_ < text_.size(); ++at_) {
      switch (text_[at_]) {
        case '#': at_ = std::min(text_.size(), text_.find('\n', at_)) - 1; break;
        case '"':
        case '\'': skip_string(); break;
        case '[':
        case '{': open(); break;
        case ']':
        case '}': depth_ -= depth_ > 0 ? 1 : 0; break;
        case ',': separate(); break;
        case '=':
        case ':': assign(); break;
        case '.': count(dots_, max_nesting, "keys are nested deeper than the limit of {}"); break;
        case '\n': dots_ = 0, assigned_ = false; break;
        default: break;
      }
    }
  }

 private:
  void count(std::size_t& counter, std::size_t limit, const char* cause) const {
    if (++counter > limit) refuse(cause, limit);
  }

  [[noreturn]] void refuse(const char* cause, std::size_t limit) const {
    const auto line = static_cast<std::uint32_t>(1 + std::ranges::count(text_.substr(0, at_), '\n'));
    throw LineError(line, fmt::format(fmt::runtime(cause), limit));
  }

  void count_value() { count(values_, max_values, "the file holds more values than the limit of {}"); }
  void count_key() { count(keys_, max_keys, "the file holds more keys than the limit of {}"); }

  void open() {
    const bool header = depth_ == 0 && !assigned_;
    if (header) count_key();
    if (header && text_.substr(at_, 2) == "[[") count(tables_, max_components, "more components than the limit of {}");
    count(depth_, max_nesting, "brackets are nested deeper than the limit of {}");
    count_value();
    items_.at(depth_) = 1;
  }

  void separate() {
    dots_ = 0;
    count_value();
    const std::size_t next = text_.find_first_not_of(" \t\n", at_ + 1);
    const bool trailing = next == std::string_view::npos || text_[next] == ']' || text_[next] == '#';
    if (++items_.at(depth_) > max_dimension + (trailing ? 1 : 0) && depth_ > 0) {
      refuse("a list is longer than {}, the limit on the dimension and on the number of components", max_dimension);
    }
  }

  void assign() {
    dots_ = 0;
    assigned_ = true;
    count_key();
  }

  /// Stops on the last closing quote. TOML's triple quotes may be followed by two more that belong to the string.
  void skip_string() {
    const char quote = text_[at_];
    const std::string triple(3, quote);
    const std::string_view closing = std::string_view(triple).substr(0, text_.substr(at_, 3) == triple ? 3 : 1);
    for (at_ += closing.size(); at_ < text_.size(); ++at_) {
      if (text_[at_] == quote && text_.substr(at_).starts_with(closing)) break;
      if (quote == '"' && text_[at_] == '\\') ++at_;
    }
    if (closing.size() == 3) at_ = std::min({text_.size(), text_.find_first_not_of(quote, at_), at_ + 5}) - 1;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t depth_ = 0;
  std::size_t dots_ = 0;
  std::size_t values_ = 0;
  std::size_t keys_ = 0;
  std::size_t tables_ = 0;
  bool assigned_ = false;  // on this line
  std::array<std::size_t, max_nesting + 1> items_{};
};

}  // namespace

void check_size_limits(std::string_view text) { Scanner(text).run(); }

}  // namespace shmc::app
