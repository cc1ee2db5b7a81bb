#include "proptests/draft.hpp"

#include <algorithm>

namespace shmc::proptests::detail {
namespace {

/// All the first few, which are the round ones, and then ever nearer to `rank`.
std::vector<std::size_t> lower_ranks(std::size_t rank) {
  constexpr std::size_t few = 25;
  std::vector<std::size_t> ranks;
  for (std::size_t lower = 0; lower < rank; lower += lower < few ? 1 : (rank - lower + 1) / 2) ranks.push_back(lower);
  return ranks;
}

void close_gap(std::optional<std::size_t>& index, std::size_t gap) {
  if (index && *index > gap) --*index;
}

}  // namespace

Draft::Draft(const rc::Random& random, Count regimes, Count dimension)
    : random_(random),
      min_regimes_(regimes.least),
      min_dimension_(dimension.least),
      regimes_(draw(regimes)),
      dimension_(draw(dimension)) {}

std::size_t Draft::draw(Count count) { return count.least + random_.next() % (count.most - count.least + 1); }

std::size_t Draft::rank(std::size_t count, const Owner& owner) {
  if (next_ == choices_.size()) choices_.push_back({draw({0, count - 1}), owner});
  return std::min(choices_[next_++].rank, count - 1);  // a choice among the regimes has fewer options once one has gone
}

void Draft::drop_regime(std::size_t regime) {
  --regimes_;
  std::erase_if(choices_, [&](const Choice& choice) { return choice.owner.regime == regime; });
  for (Choice& choice : choices_) close_gap(choice.owner.regime, regime);
}

void Draft::drop_coordinate(std::size_t coordinate) {
  --dimension_;
  std::erase_if(choices_, [&](const Choice& c) { return c.owner.row == coordinate || c.owner.column == coordinate; });
  for (Choice& choice : choices_) {
    close_gap(choice.owner.row, coordinate);
    close_gap(choice.owner.column, coordinate);
  }
}

rc::Seq<Draft> Draft::simpler() const {
  using Edit = std::function<void(Draft&)>;
  std::vector<Edit> edits;
  for (std::size_t i = regimes_; regimes_ > min_regimes_ && i-- > 0;) {
    edits.emplace_back([i](Draft& draft) { draft.drop_regime(i); });
  }
  for (std::size_t k = dimension_; dimension_ > min_dimension_ && k-- > 0;) {
    edits.emplace_back([k](Draft& draft) { draft.drop_coordinate(k); });
  }
  for (std::size_t n = 0; n < choices_.size(); ++n) {
    for (const std::size_t lower : lower_ranks(choices_[n].rank)) {
      edits.emplace_back([n, lower](Draft& draft) { draft.choices_[n].rank = lower; });
    }
  }
  return rc::seq::map(rc::seq::fromContainer(std::move(edits)), [original = *this](const Edit& edit) {
    Draft draft = original;
    edit(draft);
    return draft;
  });
}

rc::Gen<Draft> drafts(Count regimes, Count dimension, const std::function<void(Draft&)>& build) {
  return [=](const rc::Random& random, int /*size*/) {
    Draft draft(random, regimes, dimension);
    build(draft);
    draft.rewind();
    return rc::shrinkable::shrinkRecur(std::move(draft), [](const Draft& failing) { return failing.simpler(); });
  };
}

}  // namespace shmc::proptests::detail
