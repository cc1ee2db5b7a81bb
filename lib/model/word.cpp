#include "shmc/model/word.hpp"

#include <algorithm>

#include "lib/require.hpp"

namespace shmc {
namespace {

using detail::require;

bool is_substep(char letter) {
  switch (static_cast<Substep>(letter)) {
    case Substep::flight:
    case Substep::kick:
    case Substep::switching: return true;
  }
  return false;
}

bool holds(const std::vector<Stage>& stages, Substep substep) {
  return std::ranges::find(stages, substep, &Stage::substep) != stages.end();
}

}  // namespace

Scheme::Scheme(std::string_view word) : name_(word) {
  constexpr std::size_t longest = 1000;
  require(word.size() <= longest, "a scheme has at most ", longest, " letters, not ", word.size());
  for (char& letter : name_) letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  if (name_ == "LANGEVIN") {
    name_ = "langevin";
    return;
  }
  require(std::ranges::all_of(name_, is_substep), "the scheme '", word,
          "' is neither 'langevin' nor a word of the letters E, B and S, such as SEBES");
  require(std::equal(name_.begin(), name_.end(), name_.rbegin()), "the scheme '", word,
          "' is not a palindrome, which second order needs");
  for (const char letter : name_) {
    stages_.push_back({static_cast<Substep>(letter), 1 / static_cast<double>(std::ranges::count(name_, letter))});
  }
  require(holds(stages_, Substep::flight) && holds(stages_, Substep::kick), "the scheme '", word,
          "' needs both E and B");
}

bool Scheme::switches() const { return is_langevin() || holds(stages_, Substep::switching); }

}  // namespace shmc
