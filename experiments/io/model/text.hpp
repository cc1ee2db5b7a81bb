#pragma once

#include <string>

namespace shmc::io {

/// The bytes of a file, or of standard input for "-". Refuses a folder, and a file past the size limit.
std::string read_file(const std::string& path);

/// A typographic space, minus sign or quote as the plain one. Any other character is itself.
char32_t plain_character(char32_t code);
/// A mark of no width.
bool is_invisible(char32_t code);
/// Whether a message may show it: ASCII, and the alphabets and signs of mathematics, without control characters.
bool is_printable(char32_t code);

/// UTF-8, UTF-16, UTF-32 or Latin-1 as UTF-8 with '\n' line ends and plain characters. One that is not printable
/// becomes '?'. Another code page is misread, which in a comment does no harm.
std::string to_plain_text(std::string bytes);

}  // namespace shmc::io
