#pragma once

#include <string>
#include <string_view>

namespace shmc::io {

/// Text that pdflatex sets with no package.
struct LatexText {
  std::string source{};
  double ems = 0;  ///< no less than its width in Computer Modern
};

/// Takes any bytes. A character that those fonts lack is shown by its number, as [U+4E2D]. A line may break inside a
/// very long word.
LatexText to_latex(std::string_view text);

}  // namespace shmc::io
