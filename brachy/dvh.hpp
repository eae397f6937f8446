#pragma once

#include <vector>

#include "brachy/anatomy.hpp"

namespace seedplan {

/// Points spread evenly through a structure's slabs. Each stands for the same share of the volume.
struct VolumeSample {
  std::vector<Vec3> points_mm;
  double volume_cc = 0;  ///< From the contours, not from the count of points.
};

/// The sample on which plans are judged. It is always the same for a structure, and no template lines up with it.
VolumeSample fine_sample(const Structure& structure);
/// The same kind of sample with about this many points.
VolumeSample volume_sample(const Structure& structure, int points);

/// A cumulative dose-volume histogram without bins.
class Dvh {
 public:
  /// The doses, at least one, at points that each stand for the same share of the volume.
  Dvh(std::vector<double> dose_gy, double volume_cc);

  double volume_cc() const { return volume_cc_; }
  double mean_gy() const { return mean_gy_; }
  /// The share of the volume, from 0 to 1, that gets at least this dose.
  double share_at_least(double dose_gy) const;
  /// The least dose in the hottest share of the volume: the maximum for 0, and the minimum for 1 or more.
  double dose_to_share(double share) const;

 private:
  std::vector<double> rising_gy_;
  double volume_cc_;
  double mean_gy_;
};

}  // namespace seedplan
