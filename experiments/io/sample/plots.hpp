#pragma once

#include <optional>

#include "experiments/io/sample/draw_files.hpp"
#include "shmc/verify/target.hpp"

namespace shmc::io {

/// The regime and the first coordinates along the first chains.
Figure trace_figure(const DrawFiles& files, std::size_t dimension);

/// Histograms of the first coordinates, under their exact marginals if the mixture is Gaussian or on a line.
Figure density_figure(const DrawFiles& files, const Mixture& mixture, const std::optional<verify::Target>& target);

}  // namespace shmc::io
