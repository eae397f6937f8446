#pragma once

// These kernels are long, and a processor without fused multiply-adds is too rare to compile them twice more for.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SSE4)
#endif
