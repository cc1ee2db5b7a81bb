#pragma once

#include <string>

namespace shmc::io {

/// The bytes of a file, or of standard input for "-". Refuses a folder, and a file past the size limit.
std::string read_file(const std::string& path);

/// UTF-8, UTF-16, UTF-32 or a legacy code page as ASCII with '\n' line ends. Typographic spaces, minus signs and quotes
/// become plain ones. Any other character becomes '?': only a comment may hold one, so no code page needs guessing.
std::string to_plain_text(std::string bytes);

}  // namespace shmc::io
