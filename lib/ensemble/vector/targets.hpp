#pragma once

// Include before Highway. It names the targets to keep, since each release of Highway adds some. Those below AVX2 lack
// the fused multiply-add that the kernel lives on, those above AVX3 add nothing that it uses, and vectors of SVE and
// RISC-V have no size when compiling.
#define SHMC_PLAIN_NEON (HWY_NEON << 1)  // HWY_NEON_WITHOUT_AES, which Highway 1.0.3 lacks
#define HWY_DISABLED_TARGETS (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | SHMC_PLAIN_NEON | HWY_SCALAR))
// The portable path is HWY_SCALAR under every compiler. The other choice, HWY_EMU128, has x / 0 = 0 in Highway 1.4.
#define HWY_BROKEN_EMU128 1
// Or Highway drops the portable path wherever the compiler may assume a better one, as on every aarch64.
#define HWY_COMPILE_ALL_ATTAINABLE

#include <hwy/targets.h>

#include <cstddef>
#include <string>
#include <type_traits>

namespace shmc::detail {

inline std::string path_name(std::int64_t target) {
  switch (target) {
    case HWY_AVX3: return "avx512";
    case HWY_AVX2: return "avx2";
    case HWY_NEON:
    case SHMC_PLAIN_NEON: return "neon";
    default: return "portable";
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
