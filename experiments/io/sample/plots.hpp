#pragma once

#include "shmc/io/figure.hpp"
#include "shmc/study/sample.hpp"

namespace shmc::io {

/// The worst variables along the first chains.
Figure trace_figure(const study::SamplePlan& plan, const study::SampleSummary& summary, const study::Draws& draws);

/// Histograms of the worst coordinates, under their exact marginals if the mixture is Gaussian or on a line.
Figure density_figure(const study::SamplePlan& plan, const study::SampleSummary& summary, const study::Draws& draws);

}  // namespace shmc::io
