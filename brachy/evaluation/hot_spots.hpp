#pragma once

#include <span>

#include "brachy/evaluation/dose.hpp"
#include "brachy/evaluation/dvh.hpp"
#include "brachy/evaluation/goal.hpp"

namespace seedplan {

/// Whether so few points of an even sample decide the metric that it needs with_hot_spots().
bool misses_hot_spots(const Dvh& even, const Metric& metric, double prescription_gy);

/// The DVH of an even sample, with its hottest part sampled again, and the hottest part of that, down to points of
/// about 0.05 cubic millimetres. D0.1cc is then as good in a whole body as in a rectum. The rest does not change.
Dvh with_hot_spots(Dvh even, const Structure& structure, const DoseCalculator& calculator,
                   std::span<const PlacedSeed> seeds);

}  // namespace seedplan
