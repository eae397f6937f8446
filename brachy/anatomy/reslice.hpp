#pragma once

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/base/vec3.hpp"

namespace seedplan {

/// The same solid in other planes, about 1 mm apart: `structure` has the coordinates of `from`, and the result those
/// of `to`. The two frames' z must not be parallel.
Structure resliced(const Structure& structure, const Frame& from, const Frame& to);

}  // namespace seedplan
