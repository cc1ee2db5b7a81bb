#include "experiments/io/model/text.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>

#include "experiments/io/model/limits.hpp"
#include "shmc/error.hpp"

namespace shmc::io {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  std::size_t width = 1;  ///< bytes in a code unit
  bool big_endian = false;
};

/// By the byte-order mark, or by the zero bytes of an ASCII first character.
Encoding detect_encoding(std::string_view bytes) {
  if (bytes.size() < 4) return {};
  if (bytes.starts_with("\0\0"sv)) return {4, true};
  if (bytes.substr(2, 2) == "\0\0"sv) return {4, false};
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == 0) return {2, true};
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == 0) return {2, false};
  return {};
}

/// One code unit. Every character that matters takes only one, so UTF-16's surrogates need no pairing.
char32_t take_wide(std::string_view& bytes, Encoding encoding) {
  const std::size_t width = std::min(encoding.width, bytes.size());
  char32_t unit = 0;
  for (std::size_t n = 0; n < width; ++n) {
    unit = unit << 8U | static_cast<unsigned char>(bytes[encoding.big_endian ? n : width - 1 - n]);
  }
  bytes.remove_prefix(width);
  return unit;
}

/// A byte that begins no UTF-8 sequence stands for itself, as in Latin-1.
char32_t take_utf8(std::string_view& bytes) {
  const std::string_view longest = bytes.substr(0, 4);
  const char* next = bytes.data();
  const bool valid = utf8::find_invalid(longest.begin(), longest.end()) != longest.begin();
  const char32_t code = valid ? utf8::unchecked::next(next) : static_cast<unsigned char>(*next++);
  bytes.remove_prefix(static_cast<std::size_t>(next - bytes.data()));
  return code;
}

bool among(char32_t code, std::u32string_view set) { return set.find(code) != std::u32string_view::npos; }

/// How many bytes at the front need no change.
std::size_t plain_run(std::string_view bytes) {
  const auto unusual = [](unsigned char byte) { return byte >= 0x80 || byte == '\r'; };
  return static_cast<std::size_t>(std::find_if(bytes.begin(), bytes.end(), unusual) - bytes.begin());
}

std::string recoded(std::string_view rest, Encoding encoding) {
  std::string text;
  text.reserve(rest.size() / encoding.width);
  for (bool after_return = false; !rest.empty();) {
    if (const std::size_t run = encoding.width == 1 && !after_return ? plain_run(rest) : 0; run > 0) {
      text += rest.substr(0, run);
      rest.remove_prefix(run);
      continue;
    }
    const char32_t code = plain_character(encoding.width == 1 ? take_utf8(rest) : take_wide(rest, encoding));
    const bool ends_same_line = after_return && (code == '\n' || (code == '\r' && rest.starts_with('\n')));
    after_return = code == '\r';
    if (is_invisible(code) || ends_same_line) continue;
    const char32_t kept = code < 0x80 || is_printable(code) ? code : '?';
    utf8::unchecked::append(after_return ? '\n' : kept, std::back_inserter(text));
  }
  return text;
}

[[noreturn]] void refuse_size() {
  throw InputError(fmt::format("larger than the limit of {} MiB", max_file_bytes >> 20U));
}

}  // namespace

char32_t plain_character(char32_t code) {
  if (code < 0x80) return code;
  if (among(code, U"\u00A0\u202F\u205F\u3000") || (code >= 0x2000 && code <= 0x200A)) return ' ';
  if (among(code, U"\u2212\u2010\u2011\u2013")) return '-';
  if (among(code, U"\u201C\u201D\u201E")) return '"';
  if (among(code, U"\u2018\u2019")) return '\'';
  return code;
}

bool is_invisible(char32_t code) { return among(code, U"\uFEFF\u200B\u200E\u200F\u2060"); }

bool is_printable(char32_t code) {
  const auto within = [code](char32_t first, char32_t last) { return code >= first && code <= last; };
  return within(' ', '~') || within(0xA1, 0x52F) || within(0x2010, 0x2027) || within(0x2070, 0x22FF);
}

std::string read_file(const std::string& path) {
  std::error_code not_regular;
  const std::uintmax_t size = std::filesystem::file_size(path, not_regular);
  if (!not_regular && size > max_file_bytes) refuse_size();
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(
      std::fopen(path == "-" ? "/dev/stdin" : path.c_str(), "rb"), &std::fclose);
  if (!file) throw InputError(std::strerror(errno));

  std::string bytes;
  bytes.reserve(not_regular ? 0 : size);
  std::array<char, 1U << 16U> piece{};
  while (const std::size_t count = std::fread(piece.data(), 1, piece.size(), file.get())) {
    if (bytes.size() + count > max_file_bytes) refuse_size();
    bytes.append(piece.data(), count);
  }
  if (std::ferror(file.get()) != 0) throw InputError(std::strerror(errno));
  return bytes;
}

std::string to_plain_text(std::string bytes) {
  const Encoding encoding = detect_encoding(bytes);
  if (encoding.width > 1 || plain_run(bytes) < bytes.size()) bytes = recoded(bytes, encoding);
  bytes.resize(bytes.find_last_not_of("\0\x1A"sv) + 1);  // padding, and the end mark of DOS
  return bytes;
}

}  // namespace shmc::io
