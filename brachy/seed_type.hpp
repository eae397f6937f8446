#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "brachy/vec3.hpp"

namespace seedplan {

struct Source;

/// One seed's total dose. Dose times r squared is linear between rows and constant beyond the last,
/// and r is raised to the first radius where it is smaller.
struct DoseTable {
  std::vector<double> radius_mm;
  std::vector<double> dose_gy;
};

enum class Formalism { tg43_1d, tg43_2d };

/// A TG-43 source model at a given strength.
struct SourceSeed {
  std::shared_ptr<const Source> source;
  double strength_u = 0;
  Formalism formalism = Formalism::tg43_1d;
  std::optional<double> duration_h;  ///< Absent for a permanent implant.
};

struct SeedType {
  std::string name;
  std::variant<DoseTable, SourceSeed> dose;
};

/// Total Gy at an offset from the centre of a seed that lies along z. Any thread may call it.
using SeedDose = std::function<double(Vec3 offset_mm)>;

SeedDose make_seed_dose(const SeedType& type);

}  // namespace seedplan
