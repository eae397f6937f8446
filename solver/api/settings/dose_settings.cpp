#include "solver/api/settings/dose_settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "brachy/base/dates.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/source_file.hpp"
#include "brachy/physics/source.hpp"
#include "solver/api/settings/units.hpp"

namespace seedplan {

void SeedSettings::declare(Options& options) {
  options.texts("source", "NAME", sources, "A source that `seedplan sources` lists, or a source file; repeat to mix");
  options.texts("strength", "U", strengths, "Air-kerma strength, or activity as in 0.4mCi; repeat for several types");
  options.choice("formalism", {"1d", "2d"}, formalism, "TG-43 1d, the default, or 2d with seeds along the needle");
  options.custom(
      "duration", "TIME", [this](const std::string& text) { duration_h = parse_duration(text); },
      "How long a temporary implant stays, such as 48h or 3d");
  const auto set_day = [this](const std::string& text) {
    implant_day = day_of(text);
    if (!implant_day) throw InputError(fmt::format("{} is not a date such as 2024-03-31", in_quotes(text)));
  };
  options.custom("implant-date", "DATE", set_day,
                 "As in 2024-03-31. An RT Plan's strengths decay to it, and --rtplan dates its own so");
}

std::vector<SeedType> SeedSettings::seed_types(const std::vector<SeedType>& present, const Warn& warn) const {
  if (!present.empty() && sources.empty() && strengths.empty() && formalism.empty() && !duration_h) return present;
  const std::size_t source_count = sources.empty() ? present.size() : sources.size();
  const std::size_t strength_count = strengths.empty() ? present.size() : strengths.size();
  if (source_count > 1 && strength_count > 1 && source_count != strength_count) {
    throw InputError(fmt::format("{} sources cannot pair up with {} strengths; give a --strength for each --source",
                                 source_count, strength_count));
  }
  const auto nth = [](const auto& list, std::size_t index) { return list[std::min(index, list.size() - 1)]; };
  std::vector<SeedType> types;
  for (std::size_t t = 0; t < std::max({source_count, strength_count, std::size_t{1}}); ++t) {
    SourceSeed seed;
    if (!present.empty()) {
      const SeedType type = nth(present, t);
      if (const auto* given = std::get_if<SourceSeed>(&type.dose)) seed = *given;
    }
    if (!sources.empty()) seed.source = source_named(nth(sources, t), warn);
    if (!seed.source) throw InputError("the seeds' source is not known; give it with --source, such as I125-6711");
    if (!strengths.empty()) seed.strength_u = parse_strength(nth(strengths, t), *seed.source);
    if (strengths.empty() && seed.strength_u == 0) {
      throw InputError(fmt::format("the strength of {} is not known; give it with --strength", seed.source->name));
    }
    if (!formalism.empty()) seed.formalism = formalism == "2d" ? Formalism::tg43_2d : Formalism::tg43_1d;
    if (duration_h) seed.duration_h = duration_h;
    types.push_back(make_seed_type(seed, warn));
  }
  return types;
}

void DoseSettings::declare(Options& options) {
  take_doses(
      options.number("prescription", "GY", prescription_gy, Range::above(0, limits::kDoseGy), "The prescribed dose"));
  seeds.declare(options);
}

// The usual figures hold for iodine alone; with another isotope a guess would be far off.
Settings DoseSettings::assume(Case& input, const Warn& warn) const {
  Settings assumed;
  SeedSettings filled = seeds;
  if (filled.sources.empty()) assumed.emplace_back("source", filled.sources.emplace_back("I125-6711"));
  const bool is_usual = !filled.duration_h && std::ranges::all_of(filled.sources, [](const std::string& name) {
    return source_named(name)->nuclide == "I-125";
  });
  if (filled.strengths.empty() && is_usual) assumed.emplace_back("strength", filled.strengths.emplace_back("0.5"));
  input.seed_types = filled.seed_types({}, warn);
  if (!prescription_gy) {
    if (!is_usual) throw InputError("give the dose with --prescription; only permanent I-125 has a default");
    input.prescription_gy = kUsualPrescriptionGy;
    assumed.emplace_back("prescription", fmt::format("{}", kUsualPrescriptionGy));
  }
  return assumed;
}

std::shared_ptr<const Source> source_named(const std::string& name_or_path, const Warn& warn) {
  const bool is_path = name_or_path.find('/') != std::string::npos || name_key(name_or_path).ends_with("json");
  return is_path ? read_source_file(name_or_path, warn) : builtin_source(name_or_path);
}

}  // namespace seedplan
