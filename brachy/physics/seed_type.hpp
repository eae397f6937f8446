#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/base/vec3.hpp"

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

/// Exactly what SeedDose gives, for many offsets at once.
using SeedDoseWriter = std::function<void(std::span<const Vec3> offsets_mm, std::span<double> dose_gy)>;

SeedDoseWriter make_seed_dose_writer(const SeedType& type);

/// Adds the Gy of one seed to the dose at each point, for fine samples. It is several times as fast as SeedDose, but
/// follows a DoseTable only to about five digits, and the 2D formula to about three. Any thread may call it.
using SeedDoseAdder = std::function<void(Vec3 seed_mm, std::span<const Vec3> points_mm, std::span<double> dose_gy)>;

SeedDoseAdder make_seed_dose_adder(const SeedType& type);

/// A seed type with a name such as "I125-6711 0.5 U". Throws InputError where the strength or the duration is not
/// positive, or the source lacks the formalism's data. Warns of an unconfirmed source, and of a long-lived one that
/// has no duration.
SeedType make_seed_type(SourceSeed seed, const Warn& warn = {});

/// The strength in U of a text such as "0.5", "0.5 U" or "0.4 mCi". Throws InputError, with an example.
double parse_strength(std::string_view text, const Source& source);

/// The hours in a text such as "48", "48 h", "3 d" or "20 min". Throws InputError, with an example.
double parse_duration(std::string_view text);

}  // namespace seedplan
