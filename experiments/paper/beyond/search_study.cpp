// Which word is best: every short palindrome, by its bias at equal gradients and its error at equal cost.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "experiments/paper/beyond/benchmark.hpp"
#include "experiments/paper/beyond/descent.hpp"
#include "experiments/paper/beyond/palindromes.hpp"
#include "experiments/paper/parts.hpp"

namespace shmc::paper {
namespace {

using io::Cell;
using verify::spectral::Estimate;

constexpr std::size_t longest_word = 7;
constexpr std::size_t winners_per_ranking = 3;

/// Root mean squares over models: for the position, for the regime, and for both.
struct Score {
  Estimate position;
  Estimate regime;
  Estimate both;
};

Score pooled(std::span<const BenchmarkProblem> benchmarks, Sizes (BenchmarkProblem::*measure)(const Scheme&) const,
             const Scheme& scheme) {
  const auto add = [](Estimate& sum, Estimate term) {
    sum = {std::hypot(sum.value, term.value), std::hypot(sum.error, term.error)};
  };
  Score score;
  for (const BenchmarkProblem& benchmark : benchmarks) {
    const auto [position, regime] = (benchmark.*measure)(scheme);
    add(score.position, position);
    add(score.regime, regime);
    add(score.both, position);
    add(score.both, regime);
  }
  return score;
}

struct Standing {
  Scheme scheme{"SEBES"};
  double gradients = 0;
  Score bias{};
  Score error{};
};

Standing standing_of(const Scheme& scheme, std::span<const BenchmarkProblem> benchmarks) {
  double gradients = 0;
  for (const BenchmarkProblem& benchmark : benchmarks)
    gradients += benchmark.gradients(scheme) / static_cast<double>(benchmarks.size());
  return {scheme, gradients, pooled(benchmarks, &BenchmarkProblem::biases, scheme),
          pooled(benchmarks, &BenchmarkProblem::errors, scheme)};
}

Scheme with_best_fractions(const Palindrome& palindrome, std::span<const BenchmarkProblem> benchmarks) {
  const auto bias = [&](const Vector& parts) {
    return pooled(benchmarks, &BenchmarkProblem::biases, palindrome.with(parts)).both.value;
  };
  const std::size_t count = palindrome.free_fractions();
  return palindrome.with(
      descend(bias, Vector(count, 0.5), std::vector<ParameterBounds>(count, {0.05, 0.95}), static_cast<int>(count)));
}

double bias_of(const Standing& standing) { return standing.bias.both.value; }
double error_of(const Standing& standing) { return standing.error.both.value; }

/// From the least error to the most.
std::vector<Standing> search(const Paper& paper) {
  const std::vector<BenchmarkProblem> benchmarks = search_benchmarks();
  const std::vector<Palindrome> all = palindromes(longest_word);
  std::vector<Standing> standings(all.size());
  Tasks tasks;
  for (std::size_t n = 0; n < all.size(); ++n) {
    tasks.emplace_back([&, n] { standings[n] = standing_of(with_best_fractions(all[n], benchmarks), benchmarks); });
  }
  run_tasks(paper, "search", tasks);
  // Words that are rotations of each other can have one law of x, and then differ by the solver's error alone.
  std::ranges::stable_sort(standings, {},
                           [](const Standing& standing) { return std::round(100 * std::log(error_of(standing))); });
  return standings;
}

const Standing& named_word(const std::vector<Standing>& standings, std::string_view word) {
  return *std::ranges::find_if(standings, [&](const Standing& standing) { return standing.scheme.name() == word; });
}

/// SEBES, then the leaders by error and by bias.
std::vector<Scheme> finalists(std::vector<Standing> standings) {
  std::vector<Scheme> schemes{Scheme("SEBES")};
  const auto add = [&](const Scheme& scheme) {
    if (std::ranges::count(schemes, scheme.name(), &Scheme::name) == 0) schemes.push_back(scheme);
  };
  for (std::size_t n = 0; n < winners_per_ranking; ++n) add(standings[n].scheme);
  std::ranges::stable_sort(standings, {},
                           [](const Standing& standing) { return std::round(30 * std::log(bias_of(standing))); });
  for (std::size_t n = 0; n < winners_per_ranking; ++n) add(standings[n].scheme);
  return schemes;
}

io::Table standings_table(std::vector<io::Column> naming, std::string caption) {
  io::Table table{.columns = std::move(naming), .caption = std::move(caption)};
  table.naming_columns = table.columns.size();
  table.columns.insert(table.columns.end(), {{"gradients"},
                                             {"bias"},
                                             {"bias_position", "of |x|²"},
                                             {"bias_regime", "of the mass"},
                                             {"error"},
                                             {"error_position", "of |x|²"},
                                             {"error_regime", "of the mass"}});
  return table;
}

void add_row(io::Table& table, std::vector<Cell> row, const Standing& standing, const Standing& sebes) {
  row.insert(row.end(), {standing.scheme.name(), Cell::fixed(standing.gradients, 2)});
  for (const Score Standing::*score : {&Standing::bias, &Standing::error}) {
    for (const Estimate Score::*part : {&Score::both, &Score::position, &Score::regime}) {
      row.push_back(Cell::fixed((standing.*score.*part).value / (sebes.*score.*part).value, 2));
    }
  }
  table.rows.push_back(std::move(row));
}

std::string method() {
  return fmt::format(
      "Figures are from the spectral solver, as multiples of those of SEBES. The bias is at {:g} radians of the "
      "fastest "
      "oscillation for each gradient of a step. The error is the root-mean-square error of one trajectory of {} "
      "gradients, at about the word's best step size. Each pools |x|² and the mass of the first regime, in units of "
      "their "
      "noise.",
      step_per_gradient, spoken(static_cast<std::uint64_t>(gradient_budget)));
}

/// Writes the table, and gives the range over the models of the leader's error over that of SEBES.
std::pair<double, double> confirm(Paper& paper, const std::vector<Scheme>& schemes) {
  const std::vector<BenchmarkProblem> benchmarks = held_out_benchmarks();
  std::vector<std::vector<Standing>> found(benchmarks.size(), std::vector<Standing>(schemes.size()));
  Tasks tasks;
  for (std::size_t g = 0; g < benchmarks.size(); ++g) {
    for (std::size_t n = 0; n < schemes.size(); ++n) {
      tasks.emplace_back([&, g, n] { found[g][n] = standing_of(schemes[n], {&benchmarks[g], 1}); });
    }
  }
  run_tasks(paper, "confirming", tasks);
  io::Table table =
      standings_table({{"model"}, {"word"}}, "The leaders of the search, on models that it did not see. " + method());
  Vector ratios;
  for (std::size_t g = 0; g < benchmarks.size(); ++g) {
    for (const Standing& standing : found[g]) add_row(table, {benchmarks[g].name()}, standing, found[g].front());
    ratios.push_back(error_of(found[g][1]) / error_of(found[g][0]));
  }
  write_table(paper, "search-confirmed", table);
  return {std::ranges::min(ratios), std::ranges::max(ratios)};
}

void add_point(io::Series& series, const Standing& standing, const Standing& sebes) {
  series.x.push_back(bias_of(standing) / bias_of(sebes));
  series.y.push_back(error_of(standing) / error_of(sebes));
  series.error.push_back(standing.error.both.error / error_of(sebes));
}

io::Figure search_figure(const std::vector<Standing>& standings) {
  const Standing& sebes = named_word(standings, "SEBES");
  io::Panel panel{.x = {"bias at equal gradients, over that of SEBES", true},
                  .y = {"error at equal cost, over that of SEBES"},
                  .series = {{.label = "words with E"}, {.label = "with A and R"}, {.label = "with A and O"}}};
  for (const Standing& standing : standings) {
    const std::size_t kind =
        std::string_view("ERO").find(standing.scheme.name()[standing.scheme.name().find_first_of("ERO")]);
    add_point(panel.series[kind], standing, sebes);
  }
  for (const std::string& word : {std::string("SEBES"), standings.front().scheme.name()}) {
    add_point(panel.series.emplace_back(io::Series{.label = word, .mark = io::Mark::open_points}),
              named_word(standings, word), sebes);
  }
  return {.panels = {panel},
          .footnote = fmt::format(
              "Each of {} palindromes, pooled over three models and two observables.\nBars are the solver's errors.",
              standings.size())};
}

}  // namespace

PartResult search_study(Paper& paper) {
  const std::vector<Standing> standings = search(paper);
  const Standing& sebes = named_word(standings, "SEBES");
  io::Table table = standings_table(
      {{"word"}},
      fmt::format("Every palindrome of up to {} letters over S, E and B, or S, A, B and one of R and O, with its "
                  "free fractions chosen for the least bias. The three models are on a line, and two are not "
                  "Gaussian. {}",
                  longest_word, method()));
  for (const Standing& standing : standings) add_row(table, {}, standing, sebes);
  write_table(paper, "search", table);
  paper.folder.draw("search", search_figure(standings));

  const auto [least, most] = confirm(paper, finalists(standings));
  const Standing& leader = standings.front();
  return {
      fmt::format("Of {} words, {} leads, with {:.2f} of the bias of SEBES and {:.2f} of its error.\n"
                  "On models that the search did not see, it has {:.2f} to {:.2f} of the error.\n",
                  standings.size(), leader.scheme.name(), bias_of(leader) / bias_of(sebes),
                  error_of(leader) / error_of(sebes), least, most)};
}

}  // namespace shmc::paper
