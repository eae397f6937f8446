#pragma once

#include <span>
#include <vector>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"

namespace seedplan {

/// The seeds already implanted, then the planned ones.
std::vector<PlacedSeed> placed_seeds(const Case& input, std::span<const Seed> planned);

/// The box around the seeds' centres, widened on every side. Around the origin where there is no seed.
Box box_around(std::span<const PlacedSeed> seeds, double margin_mm);
/// The box that holds both.
Box box_around(const Box& a, const Box& b);

/// Adds up the dose of seeds that lie anywhere. Any thread may use it.
class DoseCalculator {
 public:
  explicit DoseCalculator(std::span<const SeedType> types);

  /// Gy at each point, computed on the threads of the calling task arena. The thread count does not change it.
  std::vector<double> dose_gy(std::span<const PlacedSeed> seeds, std::span<const Vec3> points_mm) const;

 private:
  std::vector<SeedDoseAdder> adders_;
};

}  // namespace seedplan
