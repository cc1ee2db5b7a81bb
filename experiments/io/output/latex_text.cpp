#include "experiments/io/output/latex_text.hpp"

#include <fmt/format.h>
#include <utf8.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>

namespace shmc::io {
namespace {

using LatexCommand = std::pair<char32_t, std::string_view>;

// clang-format off
constexpr LatexCommand text_commands[]{
    {U'\\', "\\textbackslash{}"}, {U'{', "\\{"}, {U'}', "\\}"}, {U'$', "\\$"}, {U'&', "\\&"}, {U'#', "\\#"},
    {U'_', "\\_"}, {U'%', "\\%"}, {U'^', "\\textasciicircum{}"}, {U'~', "\\textasciitilde{}"}, {U'[', "{[}"},
    {U']', "{]}"}, {U'*', "{*}"}, {U'-', "-{}"}, {U'`', "{}`"}, {U'‘', "{}`"}, {U'’', "'"}, {U'“', "{}``"},
    {U'”', "''"}, {U'–', "--{}"}, {U'—', "---{}"}};
constexpr LatexCommand math_commands[]{
    {U'|', "|"}, {U'<', "<"}, {U'>', ">"}, {U'±', "\\pm"}, {U'×', "\\times"}, {U'·', "\\cdot"}, {U'−', "-"},
    {U'≤', "\\le"}, {U'≥', "\\ge"}, {U'≈', "\\approx"}, {U'≠', "\\ne"}, {U'∝', "\\propto"}, {U'∈', "\\in"},
    {U'→', "\\to"}, {U'∞', "\\infty"}, {U'√', "\\surd"}, {U'∇', "\\nabla"}, {U'∂', "\\partial"}, {U'‖', "\\|"},
    {U'ℓ', "\\ell"}, {U'…', "\\ldots"}, {U'½', "\\frac12"},
    {U'α', "\\alpha"}, {U'β', "\\beta"}, {U'γ', "\\gamma"}, {U'δ', "\\delta"}, {U'ε', "\\varepsilon"},
    {U'ζ', "\\zeta"}, {U'η', "\\eta"}, {U'θ', "\\theta"}, {U'ι', "\\iota"}, {U'κ', "\\kappa"}, {U'λ', "\\lambda"},
    {U'μ', "\\mu"}, {U'ν', "\\nu"}, {U'ξ', "\\xi"}, {U'π', "\\pi"}, {U'ρ', "\\rho"}, {U'σ', "\\sigma"},
    {U'τ', "\\tau"}, {U'υ', "\\upsilon"}, {U'φ', "\\phi"}, {U'χ', "\\chi"}, {U'ψ', "\\psi"}, {U'ω', "\\omega"},
    {U'Γ', "\\Gamma"}, {U'Δ', "\\Delta"}, {U'Θ', "\\Theta"}, {U'Λ', "\\Lambda"}, {U'Ξ', "\\Xi"}, {U'Π', "\\Pi"},
    {U'Σ', "\\Sigma"}, {U'Φ', "\\Phi"}, {U'Ψ', "\\Psi"}, {U'Ω', "\\Omega"}};
// clang-format on

constexpr std::u32string_view superscripts = U"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ᵖ";
constexpr std::u32string_view subscripts = U"₀₁₂₃₄₅₆₇₈₉₊₋ₚ";
constexpr std::string_view scripted = "0123456789+-p";
constexpr double longest_word_ems = 9;

bool among(std::u32string_view characters, char32_t c) { return characters.find(c) != std::u32string_view::npos; }

std::optional<std::string_view> look_up(std::span<const LatexCommand> commands, char32_t c) {
  const auto found = std::ranges::find(commands, c, &LatexCommand::first);
  return found == commands.end() ? std::nullopt : std::optional(found->second);
}

/// Of a character that the text font has, rounded up.
double ems(char32_t c) {
  if (among(U"MW—ÆŒ", c)) return 1.03;
  if (among(U" .,:;!'|()[]-fijl", c)) return 0.39;
  if (among(U"0123456789acegrstz", c)) return 0.5;
  return among(U"bdhknopquvxy", c) ? 0.56 : 0.84;
}

LatexText character(char32_t c) {
  if (c <= U' ') return {" ", ems(U' ')};
  if (const auto command = look_up(text_commands, c)) return {std::string(*command), ems(c)};
  if (const auto command = look_up(math_commands, c)) return {fmt::format("${}$", *command), c == U'|' ? 0.3 : 1.2};
  if (among(superscripts, c)) return {fmt::format("$^{}$", scripted[superscripts.find(c)]), 0.75};
  if (among(subscripts, c)) return {fmt::format("$_{}$", scripted[subscripts.find(c)]), 0.75};
  const bool accented = c >= U'À' && c <= U'ÿ' && !among(U"ÐÞðþ÷", c);
  if (c <= U'~' || accented) return {utf8::utf32to8(std::u32string(1, c)), ems(c)};
  const std::string number = fmt::format("U+{:04X}", static_cast<std::uint32_t>(c));
  return {"{[}" + number + "{]}", 0.8 * static_cast<double>(number.size() + 1)};
}

}  // namespace

LatexText to_latex(std::string_view text) {
  LatexText result;
  double word_ems = 0;
  for (const char32_t c : utf8::utf8to32(utf8::replace_invalid(std::string(text)))) {
    const LatexText next = character(c);
    word_ems = next.source == " " ? 0 : word_ems + next.ems;
    if (word_ems > longest_word_ems) {
      result.source += "\\allowbreak{}";
      word_ems = next.ems;
    }
    result.source += next.source;
    result.ems += next.ems;
  }
  return result;
}

}  // namespace shmc::io
