#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/physics/seed_type.hpp"
#include "solver/api/settings/options.hpp"

namespace seedplan {

/// --source, --strength, --formalism, --duration and --implant-date, as typed.
struct SeedSettings {
  std::vector<std::string> sources;
  std::vector<std::string> strengths;
  std::string formalism;  ///< "1d", "2d" or empty.
  std::optional<double> duration_h;
  std::optional<int> implant_day;  ///< As day_of() counts.

  void declare(Options& options);

  /// `present` with what the settings change. Sources and strengths pair up in order; a single one goes with all the
  /// others. Throws InputError where neither the settings nor `present` give a source and a strength.
  std::vector<SeedType> seed_types(const std::vector<SeedType>& present, const Warn& warn) const;
};

/// The prescription and the seeds.
struct DoseSettings {
  static constexpr double kUsualPrescriptionGy = 145;  ///< Of a permanent I-125 implant.

  std::optional<double> prescription_gy;
  SeedSettings seeds;

  void declare(Options& options);
  /// Gives a case from contours its seed types, and the usual prescription if none is set. Returns what it assumed.
  Settings assume(Case& input, const Warn& warn) const;
};

/// A built-in source by its name, or the user's own from a file.
std::shared_ptr<const Source> source_named(const std::string& name_or_path, const Warn& warn = {});

}  // namespace seedplan
