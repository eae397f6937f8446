#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "brachy/base/errors.hpp"
#include "brachy/physics/seed_type.hpp"
#include "tools/cli/options.hpp"

namespace seedplan {

/// --source, --strength, --formalism and --duration, as typed.
struct SeedFlags {
  std::vector<std::string> sources;
  std::vector<std::string> strengths;
  std::string formalism;  ///< "1d", "2d" or empty.
  std::optional<double> duration_h;

  void declare(Options& options);

  /// `present` with what the flags change. Sources and strengths pair up in order; a single one goes with all the
  /// others. Throws InputError where neither the flags nor `present` give a source and a strength.
  std::vector<SeedType> seed_types(const std::vector<SeedType>& present, const Warn& warn) const;
};

/// A built-in source by its name, or the user's own from a file.
std::shared_ptr<const Source> source_named(const std::string& name_or_path, const Warn& warn = {});

}  // namespace seedplan
