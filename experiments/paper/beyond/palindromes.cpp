#include "experiments/paper/beyond/palindromes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace shmc::paper {
namespace {

std::size_t distinct_letters(const std::string& text) { return std::set(text.begin(), text.end()).size(); }

std::vector<std::string> one_letter_longer(const std::vector<std::string>& halves, std::string_view alphabet) {
  std::vector<std::string> longer;
  for (const std::string& half : halves) {
    for (const char letter : alphabet) {
      if (!half.ends_with(letter)) longer.push_back(half + letter);
    }
  }
  return longer;
}

}  // namespace

std::size_t Palindrome::free_fractions() const { return half.size() - distinct_letters(half); }

Scheme Palindrome::with(const Vector& parts) const {
  std::map<char, double> taken;
  std::vector<std::string> stages;
  std::size_t next = 0;
  for (std::size_t n = 0; n < half.size(); ++n) {
    const char letter = half[n];
    stages.emplace_back(1, letter);
    if (half.rfind(letter) == n) continue;  // the innermost takes what remains
    const double fraction = std::max(1.0, std::round(500 * parts.at(next++) * (1 - taken[letter]))) / 1000;
    taken[letter] += 2 * fraction;
    stages.back() += fmt::format("({})", fraction);
  }
  std::string word = stages.back();
  for (std::size_t n = stages.size() - 1; n-- > 0;) word.insert(0, stages[n]).append(stages[n]);
  return Scheme(word);
}

std::vector<Palindrome> palindromes(std::size_t longest) {
  std::vector<Palindrome> found;
  for (const std::string_view alphabet : {"SEB", "SBAR", "SBAO"}) {
    std::vector<std::string> halves = {""};
    for (std::size_t length = 1; length <= longest; length += 2) {
      halves = one_letter_longer(halves, alphabet);
      for (const std::string& half : halves) {
        if (distinct_letters(half) == alphabet.size()) found.push_back({half});
      }
    }
  }
  return found;
}

}  // namespace shmc::paper
