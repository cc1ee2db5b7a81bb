#include "experiments/bias/command.hpp"
#include "experiments/cli/command_line.hpp"
#include "experiments/output/interrupt.hpp"
#include "experiments/paper/command.hpp"

int main(int argc, char** argv) {
  using namespace shmc::app;
  watch_signals();
  return run_command_line({paper_command(), bias_command()}, argc, argv);
}
