#include "solver/api/remedies.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "brachy/case/case_builder.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/evaluation/evaluation.hpp"

namespace seedplan {
namespace {

// Mirror images come in pairs, so a plan one short of a limit is at it.
std::optional<Remedy> with_higher_limits(const Case& input, std::span<const Seed> seeds) {
  Remedy remedy{"", input};
  const auto raise = [&](std::optional<int>& limit, std::size_t used, std::string_view name) {
    if (!limit || std::cmp_less(used + 1, *limit)) return;
    *limit += 2 * std::max(*limit / 6, 2);
    remedy.change += fmt::format("{}--{} {}", remedy.change.empty() ? "" : " ", name, *limit);
  };
  raise(remedy.input.rules.max_needles, needles_of(planned_seeds(input, seeds)).size(), "max-needles");
  raise(remedy.input.rules.max_seeds, seeds.size(), "max-seeds");
  return remedy.change.empty() ? std::nullopt : std::optional(std::move(remedy));
}

std::optional<Remedy> with_wider_seed_margin(const LoadedCase& loaded) {
  constexpr double kStepMm = 3;
  constexpr double kWidestMm = 6;
  CaseGeometry geometry = loaded.settings.contours.geometry;
  if (!loaded.is_from_contours || geometry.seed_margin_mm >= kWidestMm) return std::nullopt;
  geometry.seed_margin_mm = std::min(geometry.seed_margin_mm + kStepMm, kWidestMm);
  Remedy remedy{fmt::format("--seed-margin {:g}", geometry.seed_margin_mm), loaded.input};
  Case wider = build_case(loaded.input.anatomy, geometry);
  remedy.input.positions_mm = std::move(wider.positions_mm);
  remedy.input.needle_template = wider.needle_template;
  remedy.input.rules.blocked_positions.clear();
  loaded.settings.rules.apply(remedy.input, true, {});
  return remedy;
}

// Stronger seeds cover more with few needles, and weaker ones make smaller hot spots.
std::optional<Remedy> with_another_strength(const Case& input, bool stronger) {
  const auto* seed = std::get_if<SourceSeed>(&input.seed_types.front().dose);
  if (seed == nullptr || input.seed_types.size() > 1) return std::nullopt;
  const std::string strength = fmt::format("{:.2g}", seed->strength_u * (stronger ? 1.3 : 0.7));
  SourceSeed changed = *seed;
  changed.strength_u = parse_strength(strength, *seed->source);
  Remedy remedy{fmt::format("--strength {:g}", changed.strength_u), input};
  remedy.input.seed_types = {make_seed_type(changed)};
  return remedy;
}

}  // namespace

std::vector<Remedy> remedies_for(const LoadedCase& loaded, std::span<const Seed> seeds) {
  std::vector<Remedy> remedies;
  const auto add = [&](std::optional<Remedy> remedy) {
    if (remedy) remedies.push_back(std::move(*remedy));
  };
  add(with_higher_limits(loaded.input, seeds));
  const bool is_at_a_limit = !remedies.empty();
  add(with_wider_seed_margin(loaded));
  add(with_another_strength(loaded.input, is_at_a_limit));
  return remedies;
}

}  // namespace seedplan
