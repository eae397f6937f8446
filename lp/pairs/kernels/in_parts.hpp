#pragma once

#include "brachy/base/threads.hpp"

namespace seedplan {

/// Calls `body` for each part, on all idle threads or on this one alone. The parts must not depend on each other.
template <class Body>
void in_parts(int parts, bool parallel, Body body) {
  if (parallel) return for_each_index(parts, body);
  for (int part = 0; part < parts; ++part) body(part);
}

}  // namespace seedplan
