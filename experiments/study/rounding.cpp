#include "experiments/study/rounding.hpp"

#include <fmt/format.h>

#include <cmath>
#include <locale>
#include <sstream>

namespace shmc::study {

double rounded(double value, int digits) {
  if (!std::isfinite(value)) return value;
  std::istringstream text(fmt::format("{:.{}g}", value, digits));
  text.imbue(std::locale::classic());
  text >> value;
  return value;
}

}  // namespace shmc::study
