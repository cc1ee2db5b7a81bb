#include "shmc/io/formula.hpp"

#include <cmath>
#include <cstdlib>

#include "shmc/io/model_file.hpp"

namespace {

using namespace shmc;

void require(bool holds) {
  if (!holds) std::abort();
}

std::optional<Formula> parsed(std::string_view text) {
  static const Formula::Parameters parameters{
      {"a", 0.5}, {"σ", 2.0}, {"mu", Vector{1, -2, 3}}, {"A", Matrix{{1, 2}, {3, 4}}}};
  try {
    return io::parse_formula(text, 2, parameters);
  } catch (const InputError& error) {
    require(std::string_view(error.what()).ends_with('^'));
    return std::nullopt;
  }
}

bool same(double a, double b) { return a == b || (std::isnan(a) && std::isnan(b)); }

}  // namespace

/// Any text is either refused with its place marked, or gives a formula that brackets do not change. If that is an
/// energy which a file may hold, it comes back from the file with its fingerprint.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  const std::string text(bytes, size);
  const std::optional<Formula> formula = parsed(text);
  if (!formula) return 0;
  const Vector x{0.3, -1.7};
  if (const auto bracketed = parsed("(" + text + "\n)")) require(same((*bracketed)(x), (*formula)(x)));

  std::optional<Model> model;
  try {
    model = Model{Mixture{{0, std::make_shared<FormulaPotential>(*formula, x)}}};
  } catch (const UndefinedValue&) {
    return 0;
  }
  try {
    require(io::fingerprint(io::parse_model("m", io::to_toml(*model)).model) == io::fingerprint(*model));
  } catch (const InputError& error) {
    require(std::string_view(error.what()).find("never uses") != std::string_view::npos);
  }
  return 0;
}
