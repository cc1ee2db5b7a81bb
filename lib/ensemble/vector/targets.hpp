#pragma once

// Include before Highway. SSSE3 and SSE4 lack the gather and fused multiply-add that the kernel lives on, and vectors
// of SVE and RISC-V have no size when compiling; those processors take the portable path.
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
