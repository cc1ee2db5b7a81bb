#include "experiments/io/model/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "shmc/io/value.hpp"

namespace shmc::io {
namespace {

static_assert(max_dimension == max_components, "one limit on the length of a list serves for both");

class Scanner {
 public:
  explicit Scanner(std::string_view text) : text_(text) {}

  void run() {
    for (; (at_ = next_mark()) < text_.size(); ++at_) {
      switch (text_[at_]) {
        case '#': at_ = std::min(text_.size(), text_.find('\n', at_)) - 1; break;
        case '[':
        case '{': open(); break;
        case ']':
        case '}': close(); break;
        case ',': separate(); break;
        case '=':
        case ':': assign(); break;
        case '.': count(dots_, max_nesting, "keys are nested deeper than the limit of {}"); break;
        case '\n': dots_ = 0, assigned_ = false, line_start_ = at_; break;
        default: skip_string(); break;
      }
    }
  }

 private:
  [[nodiscard]] std::size_t next_mark() const {
    static constexpr auto is_mark = [] {
      std::array<bool, 256> marks{};
      for (const char mark : std::string_view("#[]{},=:.\n\"'")) marks.at(static_cast<unsigned char>(mark)) = true;
      return marks;
    }();
    std::size_t at = at_;
    while (at < text_.size() && !is_mark[static_cast<unsigned char>(text_[at])]) ++at;
    return at;
  }

  void count(std::size_t& counter, std::size_t limit, const char* cause) const {
    if (++counter > limit) refuse(fmt::format(fmt::runtime(cause), limit));
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    std::uint32_t line = 1;
    for (std::size_t end = text_.find('\n'); end < at_; end = text_.find('\n', end + 1)) ++line;
    throw LineError(line, cause);
  }

  void count_value() { count(values_, max_values, "the file holds more values than the limit of {}"); }
  void count_key() { count(keys_, max_keys, "the file holds more keys than the limit of {}"); }

  /// Parameters hold data, whose lists may have any length.
  [[nodiscard]] bool in_parameters() const { return in_parameter_table_ || in_parameter_key_; }

  static bool names_parameters(std::string_view key) { return key.find("parameters") != std::string_view::npos; }

  void open() {
    constexpr std::size_t longest_header = 100;
    const bool header = depth_ == 0 && !assigned_;
    if (header) count_key();
    if (header && text_[at_] == '[') {
      const std::string_view ahead = text_.substr(at_, longest_header);
      in_parameter_table_ = names_parameters(ahead.substr(0, ahead.find(']')));
    }
    if (header && text_.substr(at_, 2) == "[[") count(tables_, max_components, "more components than the limit of {}");
    count(depth_, max_nesting, "brackets are nested deeper than the limit of {}");
    count_value();
    commas_.at(depth_) = 0;
  }

  // Commas undercount a list by one, unless one trails. The readers check the exact size.
  void close() {
    if (depth_ == 0) return;
    const std::size_t components = in_means_ && depth_ == 3 ? commas_[2] + 1 : tables_;
    const std::size_t dimension = commas_.at(depth_--);
    if (in_parameters()) return;
    if (components * dimension * dimension > max_matrix_entries) refuse(excess_size(components, dimension));
  }

  void separate() {
    dots_ = 0;
    count_value();
    if (depth_ == 0 || in_parameters()) return;
    count(commas_.at(depth_), max_dimension, "a list is longer than {}, the limit on the dimension and on components");
  }

  void assign() {
    dots_ = 0;
    if (depth_ == 0 && !assigned_) in_parameter_key_ = names_parameters(text_.substr(line_start_, at_ - line_start_));
    assigned_ = true;
    in_means_ = text_.substr(0, text_.find_last_not_of(" \t\n", at_ - 1) + 1).ends_with("\"means_\"");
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
  std::size_t line_start_ = 0;
  std::size_t depth_ = 0;
  std::size_t dots_ = 0;
  std::size_t values_ = 0;
  std::size_t keys_ = 0;
  std::size_t tables_ = 0;
  bool in_means_ = false;  // of a fit, where a list at depth 3 is one component's mean
  bool in_parameter_table_ = false;
  bool in_parameter_key_ = false;
  bool assigned_ = false;  // on this line
  std::array<std::size_t, max_nesting + 1> commas_{};
};

}  // namespace

std::string excess_size(std::size_t components, std::size_t dimension) {
  if (dimension > max_dimension) return fmt::format("the dimension is above the limit of {}", max_dimension);
  if (components > max_components) return fmt::format("more components than the limit of {}", max_components);
  if (components * dimension * dimension <= max_matrix_entries) return "";
  return fmt::format("components × dimension² is above the limit of {}", max_matrix_entries);
}

void check_size_limits(std::string_view text) { Scanner(text).run(); }

}  // namespace shmc::io
