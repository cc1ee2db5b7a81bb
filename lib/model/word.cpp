#include "shmc/model/word.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "lib/require.hpp"

namespace shmc {
namespace {

using detail::require;

constexpr std::string_view adjustment_suffix = "+MH";
/// Fractions that agree to this are equal: decimals of ten digits or more add up.
constexpr double fraction_tolerance = 1e-9;

/// A letter as it was written.
struct WrittenLetter {
  Substep substep;
  std::optional<double> fraction;
};

bool is_substep(char letter) {
  switch (static_cast<Substep>(letter)) {
    case Substep::flight:
    case Substep::kick:
    case Substep::switching:
    case Substep::drift:
    case Substep::refreshment:
    case Substep::thermostat: return true;
  }
  return false;
}

/// Reads one word, and names it in every refusal.
class WordReader {
 public:
  explicit WordReader(std::string_view word) : word_(word) {}

  template <detail::Printable... Parts>
  void demand(bool condition, const Parts&... cause) const {
    require(condition, "the scheme '", word_, "' ", cause...);
  }

  [[nodiscard]] std::vector<WrittenLetter> written_letters(std::string_view text) const {
    std::vector<WrittenLetter> found;
    while (!text.empty()) {
      demand(text.front() != '+', "has a '+' that does not begin a final +MH");
      demand(text.front() != '(', "has a fraction that follows no letter");
      demand(is_substep(text.front()),
             "is neither 'langevin' nor a word of the letters E, B, S, A, R and O, such as SEBES");
      found.push_back({static_cast<Substep>(text.front()), std::nullopt});
      text.remove_prefix(1);
      if (!text.starts_with('(')) continue;
      const std::size_t close = text.find(')');
      demand(close != std::string_view::npos, "has a '(' with no ')'");
      found.back().fraction = fraction(text.substr(1, close - 1));
      text.remove_prefix(close + 1);
    }
    return found;
  }

  [[nodiscard]] Stage stage(const WrittenLetter& written, const std::vector<WrittenLetter>& written_letters) const {
    if (written.fraction) return {written.substep, *written.fraction};
    double marked = 0;
    double unmarked = 0;
    for (const WrittenLetter& other : written_letters) {
      if (other.substep != written.substep) continue;
      marked += other.fraction.value_or(0);
      unmarked += other.fraction ? 0 : 1;
    }
    demand(marked < 1 - fraction_tolerance, "leaves nothing for its unmarked ", static_cast<char>(written.substep),
           ": the marked ones add up to ", marked);
    return {written.substep, (1 - marked) / unmarked};
  }

  void demand_symmetry(const std::vector<Stage>& stages) const {
    demand(
        std::ranges::equal(stages, std::vector(stages.rbegin(), stages.rend()), {}, &Stage::substep, &Stage::substep),
        "is not a palindrome, which second order needs");
    for (std::size_t n = 0; n < stages.size() / 2; ++n) {
      const double mirrored = stages[stages.size() - 1 - n].fraction;
      demand(std::abs(stages[n].fraction - mirrored) <= fraction_tolerance, "is not symmetric: letter ", n + 1,
             " takes ", stages[n].fraction, " of h, and its mirror image ", mirrored);
    }
  }

  void demand_whole_step(const Scheme& scheme) const {
    using enum Substep;
    const double moving = scheme.share_of(flight) + scheme.share_of(drift);
    const double refreshing = scheme.share_of(flight) + scheme.share_of(refreshment) + scheme.share_of(thermostat);
    demand(moving > 0 && scheme.share_of(kick) > 0, "needs both E and B, or A in place of E");
    demand(refreshing > 0, "never refreshes the velocity: A needs R or O beside it, as in SBARABS");
    const auto demand_one = [&](double sum, const char* letters) {
      demand(std::abs(sum - 1) <= fraction_tolerance, "has fractions that do not add up: those of ", letters,
             " come to ", sum, ", not 1");
    };
    const bool flights_alone = refreshing == scheme.share_of(flight) && moving == refreshing;
    demand_one(moving, flights_alone ? "E" : "the letters that move, E and A,");
    demand_one(refreshing, "the letters that refresh, E, R and O,");
    demand_one(scheme.share_of(kick), "B");
    if (scheme.switches()) demand_one(scheme.share_of(switching), "S");
  }

 private:
  [[nodiscard]] double fraction(std::string_view text) const {
    std::istringstream in{std::string(text)};
    in.imbue(std::locale::classic());
    double value = 0;
    in >> value;
    const bool decimal = text.find_first_of("nNxX") == std::string_view::npos;  // libc++ reads nan, inf and 0x1p-1
    demand(decimal && !in.fail() && (in >> std::ws).eof(), "has the fraction '", text,
           "', which is not a decimal such as 0.25");
    demand(value > 0 && value <= 1, "has the fraction ", value, ", which must be above 0 and at most 1");
    return value;
  }

  std::string_view word_;
};

std::string spelling(const WrittenLetter& written) {
  std::string letter(1, static_cast<char>(written.substep));
  if (!written.fraction) return letter;
  std::array<char, 32> digits{};
  char* const end = std::to_chars(digits.data(), digits.data() + digits.size(), *written.fraction).ptr;
  return letter + '(' + std::string(digits.data(), end) + ')';
}

}  // namespace

Scheme::Scheme(std::string_view word) {
  constexpr std::size_t longest = 1000;
  require(word.size() <= 32 * longest, "a scheme has at most ", longest, " letters, not ", word.size());
  std::string text(word);
  for (char& letter : text) letter = letter >= 'a' && letter <= 'z' ? static_cast<char>(letter - 'a' + 'A') : letter;
  adjusted_ = text.ends_with(adjustment_suffix);
  if (adjusted_) text.resize(text.size() - adjustment_suffix.size());

  const WordReader reader(word);
  if (text == "LANGEVIN") {
    reader.demand(!adjusted_, "cannot be adjusted: +MH takes a palindrome, as in SEBES+MH");
    name_ = "langevin";
    return;
  }
  const std::vector<WrittenLetter> written_letters = reader.written_letters(text);
  require(written_letters.size() <= longest, "a scheme has at most ", longest, " letters, not ",
          written_letters.size());
  for (const WrittenLetter& written : written_letters) {
    stages_.push_back(reader.stage(written, written_letters));
    name_ += spelling(written);
  }
  if (adjusted_) name_ += adjustment_suffix;
  reader.demand_symmetry(stages_);
  reader.demand_whole_step(*this);
}

bool Scheme::switches() const { return is_langevin() || share_of(Substep::switching) > 0; }

double Scheme::share_of(Substep substep) const {
  double sum = 0;
  for (const Stage& stage : stages_) sum += stage.substep == substep ? stage.fraction : 0;
  return sum;
}

}  // namespace shmc
