// Draws work against precision as the project's other figures are drawn, from JSON on standard input.

#include "shmc/io/figure.hpp"

#include <iostream>
#include <iterator>

#include "shmc/error.hpp"
#include "shmc/io/value.hpp"

namespace {

using namespace shmc::io;

std::vector<double> numbers(const Value& list) {
  std::vector<double> all;
  for (const Value& entry : list.list()) all.push_back(entry.number());
  return all;
}

Panel panel_of(const Value& model) {
  Panel panel{.title = model.at("title").text(),
              .x = {"processor time on one core (s)", true},
              .y = {"r.m.s. error in " + model.at("quantity").text(), true},
              .legend = Legend::below};
  panel.y.lines.push_back({"the goal", model.at("goal").number()});
  for (const Value& curve : model.at("curves").list()) {
    // The legend's columns are too narrow for a name all in capitals.
    panel.series.push_back({curve.at("method").text() + "   ", numbers(curve.at("seconds")),
                            numbers(curve.at("errors")), numbers(curve.at("bars")), Mark::line_and_points});
  }
  return panel;
}

}  // namespace

int main(int count, char** words) try {
  if (count != 3) throw shmc::InputError("usage: shmc_figure FOLDER NAME < JSON");
  const Value data = parse_json(std::string(std::istreambuf_iterator<char>(std::cin), {}));
  Figure figure{.columns = 2, .footnote = data.at("footnote").text()};
  for (const Value& model : data.at("models").list()) figure.panels.push_back(panel_of(model));
  write_script(figure, words[1], words[2]);
  run_script(words[1], words[2]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
