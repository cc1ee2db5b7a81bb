#include <string_view>

#include "experiments/command/bias.hpp"
#include "experiments/command/command_line.hpp"
#include "experiments/command/interrupt.hpp"
#include "experiments/command/paper.hpp"
#include "experiments/command/runner/cluster.hpp"
#include "experiments/command/sample.hpp"
#include "experiments/command/verify.hpp"

int main(int argc, char** argv) {
  using namespace shmc::app;
  watch_signals();
  const auto program = [&] {
    return run_command_line({paper_command(), bias_command(), sample_command(), verify_command()}, argc, argv);
  };
  // Only these share their work. A launcher's copies of any other command are independent.
  const std::string_view command = argc > 1 ? argv[1] : "";
  return command == "bias" || command == "paper" ? run_on_ranks(program) : program();
}
