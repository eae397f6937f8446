#include "tools/seed_flags.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "brachy/base/words.hpp"
#include "brachy/io/source_file.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {

void SeedFlags::declare(Options& options) {
  options.texts("source", "NAME", sources, "A source that `seedplan sources` lists, or a source file; repeat to mix");
  options.texts("strength", "U", strengths, "Air-kerma strength, or activity as in 0.4mCi; repeat for several types");
  options.choice("formalism", {"1d", "2d"}, formalism, "TG-43 1d, the default, or 2d with seeds along the needle");
  options.custom(
      "duration", "TIME", [this](const std::string& text) { duration_h = parse_duration(text); },
      "How long a temporary implant stays, such as 48h or 3d");
}

std::vector<SeedType> SeedFlags::seed_types(const std::vector<SeedType>& present, const Warn& warn) const {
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

std::shared_ptr<const Source> source_named(const std::string& name_or_path, const Warn& warn) {
  const bool is_path = name_or_path.find('/') != std::string::npos || name_key(name_or_path).ends_with("json");
  return is_path ? read_source_file(name_or_path, warn) : builtin_source(name_or_path);
}

}  // namespace seedplan
