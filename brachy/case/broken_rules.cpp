#include "brachy/case/broken_rules.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/case/blocking.hpp"
#include "brachy/case/needles.hpp"

namespace seedplan {
namespace {

/// Collects a line for each test that some needles fail.
class NeedleFaults {
 public:
  NeedleFaults(const Case& input, std::span<const PlacedSeed> planned)
      : grid_(template_of(input)), needles_(needles_of(planned)) {}

  const std::vector<LoadedNeedle>& needles() const { return needles_; }
  std::vector<std::string> lines;

  /// The verb is given for one needle and for several.
  template <class Test>
  void note(std::string_view one, std::string_view several, std::string_view fault, Test fails) {
    constexpr std::size_t kMostNamed = 6;
    std::vector<std::string> holes;
    for (const LoadedNeedle& needle : needles_) {
      if (fails(needle)) holes.push_back(grid_.hole_name(needle.hole_mm));
    }
    const std::size_t count = holes.size();
    if (count == 0) return;
    holes.resize(std::min(count, kMostNamed));
    lines.push_back(fmt::format("{} needle{} {} {}: {}{}", count, count == 1 ? "" : "s", count == 1 ? one : several,
                                fault, fmt::join(holes, ", "), count > kMostNamed ? ", ..." : ""));
  }

 private:
  NeedleTemplate grid_;
  std::vector<LoadedNeedle> needles_;
};

template <class Test>
bool has_step(const LoadedNeedle& needle, Test test) {
  return std::ranges::adjacent_find(needle.seeds, [&](const PlacedSeed& upper, const PlacedSeed& lower) {
           return test(upper.xyz_mm.z - lower.xyz_mm.z);
         }) != needle.seeds.end();
}

void note_loadings(const ImplantRules& rules, NeedleFaults& faults) {
  faults.note("holds", "hold", "two seeds in one place",
              [](const LoadedNeedle& needle) { return has_step(needle, [](double mm) { return mm < 0.005; }); });
  faults.note("holds", "hold", fmt::format("fewer than {} seeds", rules.min_seeds_per_needle),
              [&](const LoadedNeedle& needle) { return std::ssize(needle.seeds) < rules.min_seeds_per_needle; });
  if (const auto most = rules.max_seeds_per_needle) {
    faults.note("holds", "hold", fmt::format("more than {} seeds", *most),
                [&](const LoadedNeedle& needle) { return std::ssize(needle.seeds) > *most; });
  }
  if (rules.no_back_to_back) {
    faults.note("holds", "hold", "seeds back to back", [](const LoadedNeedle& needle) {
      return has_step(needle, [](double mm) { return mm <= kBackToBackMm; });
    });
  }
  if (const auto pitch = rules.strand_pitch_mm) {
    faults.note("is", "are", fmt::format("not one strand at {:g} mm", *pitch), [&](const LoadedNeedle& needle) {
      return has_step(needle, [&](double mm) { return std::abs(mm - *pitch) > kRuleToleranceMm; });
    });
  }
}

void note_places(const Case& input, std::span<const PlacedSeed> planned, NeedleFaults& faults) {
  const ImplantRules& rules = input.rules;
  const auto same_place = [](Vec3 a, Vec3 b) { return distance(a, b) <= kRuleToleranceMm; };
  const auto any_seed = [](auto test) {
    return [test](const LoadedNeedle& needle) { return std::ranges::any_of(needle.seeds, test); };
  };
  faults.note("has", "have", "a seed at a blocked position", any_seed([&](const PlacedSeed& seed) {
                return std::ranges::any_of(rules.blocked_positions, [&](int position) {
                  return same_place(input.positions_mm.at(position), seed.xyz_mm);
                });
              }));
  if (const auto axis = rules.mirror_x_mm) {
    faults.note("has", "have", fmt::format("no mirror image about x = {:g} mm", *axis),
                any_seed([&](const PlacedSeed& seed) {
                  const Vec3 image{2 * *axis - seed.xyz_mm.x, seed.xyz_mm.y, seed.xyz_mm.z};
                  return std::ranges::none_of(planned, [&](const PlacedSeed& other) {
                    return other.type == seed.type && same_place(other.xyz_mm, image);
                  });
                }));
  }
  if (const double least = rules.min_needle_distance_mm; least > 0) {
    faults.note("is", "are", fmt::format("less than {:g} mm from another", least), [&](const LoadedNeedle& needle) {
      return std::ranges::any_of(faults.needles(), [&](const LoadedNeedle& other) {
        return &other != &needle &&
               are_too_close(other.hole_mm.x - needle.hole_mm.x, other.hole_mm.y - needle.hole_mm.y, least);
      });
    });
  }
}

// A case's own positions are holes, however they are spaced.
bool show_their_needles(const Case& input, std::span<const PlacedSeed> seeds) {
  return lie_on_a_grid(seeds) || std::ranges::all_of(seeds, [&](const PlacedSeed& seed) {
           return std::ranges::any_of(input.positions_mm,
                                      [&](Vec3 xyz) { return distance(xyz, seed.xyz_mm) <= kRuleToleranceMm; });
         });
}

}  // namespace

std::vector<std::string> broken_rules(const Case& input, std::span<const PlacedSeed> planned) {
  const ImplantRules& rules = input.rules;
  NeedleFaults faults(input, planned);
  const auto seeds = std::ssize(planned);
  if (rules.max_seeds && seeds > *rules.max_seeds) {
    faults.lines.push_back(fmt::format("it has {} seeds, more than the limit of {}", seeds, *rules.max_seeds));
  }
  if (seeds < rules.min_seeds) {
    faults.lines.push_back(fmt::format("it has {} seeds, fewer than the minimum of {}", seeds, rules.min_seeds));
  }
  if (!show_their_needles(input, planned)) return faults.lines;
  if (const auto needles = std::ssize(faults.needles()); rules.max_needles && needles > *rules.max_needles) {
    faults.lines.push_back(fmt::format("it has {} needles, more than the limit of {}", needles, *rules.max_needles));
  }
  note_loadings(rules, faults);
  note_places(input, planned, faults);
  return faults.lines;
}

std::vector<std::string> organ_crossings(const Case& input, std::span<const PlacedSeed> planned) {
  if (!show_their_needles(input, planned)) return {};
  NeedleFaults faults(input, planned);
  const auto note = [&](const std::optional<Structure>& organ, std::string_view fault) {
    faults.note("passes", "pass", fault, [&](const LoadedNeedle& needle) {
      return organ && is_reached_through(*organ, needle.seeds.front().xyz_mm);
    });
  };
  note(input.anatomy.urethra, "through the urethra");
  note(input.anatomy.rectum, "through the rectum");
  return faults.lines;
}

}  // namespace seedplan
