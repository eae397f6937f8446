#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brachy/anatomy/anatomy.hpp"
#include "brachy/evaluation/dvh.hpp"

namespace seedplan {

/// `percent` is of the prescription for a dose, and of the structure for a volume.
enum class Unit { percent, gy, cc };

/// A figure read from a DVH, such as V100, V145Gy, D90, D2cc, Dmean, Dmin or Dmax.
struct Metric {
  enum class Kind { volume, dose, mean_dose };
  Kind kind = Kind::volume;
  double level = 0;  ///< The x of Vx or Dx.
  Unit level_unit = Unit::percent;
  Unit unit = Unit::percent;  ///< Of the figure itself.

  /// As written, without the figure's own unit.
  std::string name() const;
  double value(const Dvh& dvh, double prescription_gy) const;
  friend bool operator==(const Metric&, const Metric&) = default;
};

std::string_view unit_name(Unit unit);

/// A metric of one structure.
struct Measure {
  std::string structure;  ///< "target", "urethra", "rectum", or a structure's own name or number.
  Metric metric;
  bool displaced = false;  ///< The mean over misplaced implants, with the case's placement errors.

  std::string text() const;
};

struct Goal {
  Measure measure;
  bool at_least = true;  ///< Otherwise at most.
  double limit = 0;      ///< In the metric's unit.

  std::string text() const;
  bool met_by(double value) const { return at_least ? value >= limit : value <= limit; }
};

/// Reads a text such as "target V90", "rectum V100 cc" or "Bladder D2cc Gy". Throws InputError, with an example.
Measure parse_measure(std::string_view text);
/// Reads a text such as "target V100 >= 98", "rectum D2cc <= 145 Gy" or "target V100 displaced >= 95".
/// Throws InputError, with an example.
Goal parse_goal(std::string_view text);

/// The structure that a measure names, in any letter case. Null where the anatomy lacks the target, urethra or
/// rectum that is asked for, or the structure has no contours. Throws InputError for an unknown or ambiguous name.
const Structure* find_structure(const Anatomy& anatomy, std::string_view name);

/// A goal as a corner of the DVH: at least (or at most) `share` of the volume gets `dose_gy` or more.
struct DvhCorner {
  double dose_gy = 0;
  double share = 0;
};

/// Nothing for a goal on the mean dose.
std::optional<DvhCorner> corner_of(const Goal& goal, double volume_cc, double prescription_gy);

struct GoalResult {
  Goal goal;
  std::optional<double> value;  ///< Absent where the structure is.

  bool met() const { return value && goal.met_by(*value); }
};

}  // namespace seedplan
