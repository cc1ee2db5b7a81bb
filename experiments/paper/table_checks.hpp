#pragma once

#include "shmc/study/bias.hpp"
#include "shmc/verify/budget.hpp"
#include "shmc/verify/verdict.hpp"

// The verdicts on Table 1 and Figure 1. The study's curves and rows are in the order of `printed_table`.

namespace shmc::paper {

/// The absolute biases are the printed ones, within the Monte Carlo errors of both.
verify::Verdict check_against_printed(const study::BiasStudy& table, const verify::Budget& budget);
/// The signed biases are the spectral solver's.
verify::Verdict check_against_solver(const study::BiasStudy& table, const verify::Budget& budget);
/// The slope of SEBES is 2, and Langevin's is positive and smaller.
verify::Verdict check_slopes(const study::BiasStudy& table, const verify::Budget& budget);

}  // namespace shmc::paper
