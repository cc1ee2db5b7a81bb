#pragma once

// Include before Highway. SSSE3 and SSE4 lack the fused multiply-add that the kernel lives on, and vectors of SVE and
// RISC-V have no size when compiling; those processors take the portable path. AVX3_DL adds nothing that it uses, and
// Highway 1.0.3 does not compile where that is the baseline.
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)

#include <hwy/targets.h>

#include <cstddef>
#include <string>
#include <type_traits>

namespace shmc::detail {

inline std::string path_name(std::int64_t target) {
  switch (target) {
    case HWY_AVX3: return "avx512";
    case HWY_AVX2: return "avx2";
    case HWY_NEON: return "neon";
    case HWY_SCALAR:
    case HWY_EMU128: return "portable";
    default: return hwy::TargetName(target);
  }
}

/// A target's entry in the table of HWY_EXPORT. Highway's own dispatch is one choice for the whole process; this lets
/// every target run side by side.
template <class Function, std::size_t Entries>
  requires std::is_function_v<Function>
Function* for_target(Function* const (&table)[Entries], std::int64_t target) {
  hwy::ChosenTarget choice;
  choice.Update(target);
  return table[Entries == 1 ? 0 : choice.GetIndex()];
}

}  // namespace shmc::detail
