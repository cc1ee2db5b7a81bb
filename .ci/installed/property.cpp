// A user's properties, on the installed generators: a true one passes, and a false one fails.
#include <algorithm>

#include <shmc/proptests/generators.hpp>

int main() {
  const auto largest_share = [] {
    const shmc::Model model = (*shmc::proptests::models()).model();
    return std::ranges::max(model.mixture.shares(model.start.position));
  };
  const bool truth = rc::check("no share exceeds 1", [&] { return largest_share() <= 1; });
  const bool falsehood = rc::check("false on purpose: no share reaches 1", [&] { return largest_share() < 1; });
  return truth && !falsehood ? 0 : 1;
}
