#pragma once

#include <optional>

#include "brachy/case/phantom.hpp"
#include "solver/api/settings/run_settings.hpp"

namespace seedplan {

constexpr Range kPhantomVolumesCc{0.5, 8000};

/// The volume at which the shape has about this many positions.
double volume_for_positions(PhantomShape shape, int positions, const CaseGeometry& geometry);

/// A synthetic case that any program can score: with dose tables, and coordinates in whole micrometres. `points`
/// chooses the point spacings that give about that many.
Case phantom_case(const PhantomShape& shape, RunSettings settings, std::optional<int> points, const Warn& warn = {});

}  // namespace seedplan
