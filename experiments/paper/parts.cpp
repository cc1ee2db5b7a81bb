#include "experiments/paper/parts.hpp"

#include <fmt/format.h>

#include <array>
#include <mutex>

#include "shmc/ensemble/threads.hpp"

namespace shmc::paper {

std::span<const PaperPart> parts() {
  static constexpr std::array all{
      PaperPart{"table1", "table1.md, figure1.png", table_and_figure, true},
      PaperPart{"schemes", "schemes.md, schemes.png, orders.png", schemes_study},
      PaperPart{"rates", "rates.md, rates.png", rates_study},
      PaperPart{"search", "search.md, search-confirmed.md, search.png", search_study, false, true},
      PaperPart{"best-rates", "best-rates.md", best_rates_study},
      PaperPart{"theorems", "decay.png, distances.png", theorem_figures},
      PaperPart{"draws", "draws.png", draws_figure},
      PaperPart{"ledger", "README.md", ledger, true},
  };
  return all;
}

void write_table(Paper& paper, const std::string& name, const io::Table& table) {
  paper.folder.write(name + ".md", table.markdown());
  paper.folder.write(name + ".tex", table.latex());
  paper.folder.write(name + ".csv", table.csv());
}

void run_tasks(const Paper& paper, std::string_view label, const Tasks& tasks) {
  std::mutex mutex;
  double done = 0;
  paper.handler.progress(label, 0);
  parallel_for(tasks.size(), paper.executor.threads, [&](std::uint64_t n) {
    tasks[n]();
    const std::scoped_lock lock(mutex);
    paper.handler.progress(label, ++done / static_cast<double>(tasks.size()));
  });
}

std::string spoken(std::uint64_t count) {
  constexpr std::uint64_t million = 1'000'000;
  if (count > 0 && count % million == 0) return spoken(count / million) + " million";
  return fmt::format("{}", fmt::group_digits(count));
}

}  // namespace shmc::paper
