#include <cstdlib>

#include "shmc/error.hpp"
#include "shmc/io/bias_report.hpp"
#include "shmc/scheme/scheme.hpp"

namespace {

/// Any text is either refused with an `InputError`, or gives a name that reads back as itself.
void check(std::string_view text, std::string (*name_of)(std::string_view)) {
  std::string name;
  try {
    name = name_of(text);
  } catch (const shmc::InputError&) {
    return;
  }
  if (name_of(name) != name) std::abort();
}

std::string scheme_name(std::string_view text) { return shmc::Scheme(text).name(); }

std::string observable_name(std::string_view text) {
  static const shmc::study::NamedModel plane{"plane",
                                             {.mixture = {shmc::gaussian_component(1, {0, 0}, {{1, 0}, {0, 1}})}}};
  return shmc::io::parse_quantity(text, plane).name;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  check({bytes, size}, scheme_name);
  check({bytes, size}, observable_name);
  return 0;
}
