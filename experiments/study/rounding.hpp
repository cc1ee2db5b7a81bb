#pragma once

namespace shmc::study {

/// To so many significant digits, as the nearest double to that decimal.
double rounded(double value, int digits);

}  // namespace shmc::study
