#pragma once

#include <cstdint>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/case/case.hpp"

namespace seedplan {

struct PhantomShape {
  double volume_cc = 35;
  std::uint64_t rng_seed = 1;
  bool mirrored = false;  ///< Exactly symmetric about x = 0.
  double slice_mm = 2.5;
};

/// A synthetic prostate with a urethra and a rectum. The same shape gives the same contours.
Anatomy phantom_anatomy(const PhantomShape& shape);

/// Makes the positions and points of a mirrored phantom's case exactly symmetric, by reflecting those at x > 0.
/// The groups must have one value for each setting, and no position may be blocked yet.
void mirror_exactly(Case& input);

}  // namespace seedplan
