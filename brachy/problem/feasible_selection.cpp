#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "brachy/base/errors.hpp"
#include "brachy/problem/layout.hpp"

namespace seedplan {
namespace {

// About a tenth of a second. Only a least distance between needles makes the search long.
constexpr double kMostPackingSteps = 5e7;

Selection longest_strand(const Layout& layout, const std::vector<int>& needle) {
  Selection longest;
  for (const int first : needle) {
    if (!layout.candidates[first].previous_in_strand.empty()) continue;
    Selection strand{first};
    while (!layout.candidates[strand.back()].next_in_strand.empty()) {
      strand.push_back(layout.candidates[strand.back()].next_in_strand.front());
    }
    if (strand.size() > longest.size()) longest = std::move(strand);
  }
  return longest;
}

// Taking the lowest candidate that still fits is optimal, because conflicts are intervals along the needle.
Selection most_loose_seeds(const Layout& layout, const std::vector<int>& needle) {
  Selection loading;
  for (const int column : needle) {
    const std::vector<int>& conflicts = layout.candidates[column].conflicts;
    if (loading.empty() || std::ranges::find(conflicts, loading.back()) == conflicts.end()) loading.push_back(column);
  }
  return loading;
}

/// A needle, or a needle and its mirror image.
struct NeedleUnit {
  Selection loading;  ///< The fullest of one needle. Its first seeds, from the minimum on, are loadings too.
  std::vector<int> needles;

  int width() const { return static_cast<int>(needles.size()); }
  int room() const { return width() * static_cast<int>(loading.size()); }
};

/// The roomiest first, without those that cannot take the minimum.
std::vector<NeedleUnit> usable_units(const Layout& layout) {
  std::vector<NeedleUnit> units;
  for (int needle = 0; needle < layout.needle_count(); ++needle) {
    const std::vector<int>& columns = layout.needles[needle];
    NeedleUnit unit{layout.strands ? longest_strand(layout, columns) : most_loose_seeds(layout, columns), {needle}};
    if (std::ssize(unit.loading) > layout.max_seeds_per_needle) unit.loading.resize(layout.max_seeds_per_needle);
    if (const int twin = layout.candidates[columns.front()].twin; twin >= 0) {
      const int image = layout.candidates[twin].needle;
      if (image < needle || std::ranges::count(layout.too_close[needle], image) > 0) continue;
      unit.needles.push_back(image);
    }
    if (std::ssize(unit.loading) >= layout.min_seeds_per_needle) units.push_back(std::move(unit));
  }
  std::ranges::stable_sort(units, std::greater{}, [](const NeedleUnit& unit) { return unit.loading.size(); });
  return units;
}

/// A depth-first search for units that together hold a number of seeds within the limits.
class NeedlePacking {
 public:
  NeedlePacking(const Layout& layout, int least_seeds)
      : layout_(layout), least_seeds_(least_seeds), units_(usable_units(layout)), barred_(layout.needles.size()) {}

  std::optional<Selection> find() { return extend(0, {true, true}) ? loaded() : std::nullopt; }

  /// No plan has more seeds. Needles that are all too close to one another count as the fullest of them.
  int room_from(std::size_t first, int needles_left) {
    std::vector<std::vector<int>> crowds;
    int room = 0;
    for (const NeedleUnit& unit : std::span(units_).subspan(first)) {
      if (needles_left <= 0) break;
      if (barred_[unit.needles.front()] > 0) continue;
      for (const int needle : unit.needles) {
        const std::vector<int>& close = layout_.too_close[needle];
        const auto admits = [&](const std::vector<int>& crowd) {
          return std::ranges::all_of(crowd, [&](int other) { return std::ranges::binary_search(close, other); });
        };
        steps_ += close.empty() ? 0 : 5 * static_cast<double>(crowds.size() + 1);
        const auto crowd = close.empty() ? crowds.end() : std::ranges::find_if(crowds, admits);
        if (crowd != crowds.end()) {
          crowd->push_back(needle);
        } else if (needles_left-- > 0) {
          if (!close.empty()) crowds.push_back({needle});
          room += static_cast<int>(unit.loading.size());
        }
      }
    }
    return room;
  }

 private:
  /// The chosen units with as few seeds as reach the minimum. Single needles can make up an odd number.
  std::optional<Selection> loaded() const {
    const int least = layout_.min_seeds_per_needle;
    int missing = least_seeds_ - needles_ * least;
    std::vector<int> lengths(chosen_.size(), least);
    const auto fill = [&](int width, int rounding) {
      for (std::size_t i = 0; i < chosen_.size() && missing > 0; ++i) {
        if (chosen_[i]->width() != width) continue;
        const int extra =
            std::min((missing + rounding) / width, static_cast<int>(chosen_[i]->loading.size()) - lengths[i]);
        lengths[i] += extra;
        missing -= extra * width;
      }
    };
    fill(2, 0);
    fill(1, 0);
    fill(2, 1);
    if (missing > 0 || least_seeds_ - missing > layout_.max_seeds) return std::nullopt;
    Selection selection;
    for (std::size_t i = 0; i < chosen_.size(); ++i) {
      for (const int column : std::span(chosen_[i]->loading).first(lengths[i])) {
        selection.push_back(column);
        if (layout_.candidates[column].twin >= 0) selection.push_back(layout_.candidates[column].twin);
      }
    }
    std::ranges::sort(selection);
    return selection;
  }

  void count(const NeedleUnit& unit, int sign) {
    needles_ += sign * unit.width();
    room_ += sign * unit.room();
    for (const int needle : unit.needles) {
      for (const int other : layout_.too_close[needle]) barred_[other] += sign;
    }
  }

  // A unit that bars no other can stand in for any later one of its width, so passing it over closes that width.
  bool extend(std::size_t first, std::array<bool, 2> open_widths) {
    if (room_ >= least_seeds_ && loaded()) return true;
    const int most_needles = std::min(layout_.max_needles, layout_.max_seeds / layout_.min_seeds_per_needle);
    for (std::size_t next = first; next < units_.size(); ++next) {
      const NeedleUnit& unit = units_[next];
      bool& open = open_widths[unit.width() - 1];
      if (!open || barred_[unit.needles.front()] > 0 || needles_ + unit.width() > most_needles) continue;
      if (room_ + room_from(next, most_needles - needles_) < least_seeds_) return false;
      if (steps_ > kMostPackingSteps) {
        throw InputError(
            fmt::format("found no way to fit {} seeds in needles {:g} mm apart, and no proof that none "
                        "exists; lower the minimum or the distance",
                        least_seeds_, layout_.min_needle_distance_mm));
      }
      chosen_.push_back(&unit);
      count(unit, 1);
      if (extend(next + 1, open_widths)) return true;
      count(unit, -1);
      chosen_.pop_back();
      open = !layout_.too_close[unit.needles.front()].empty();
    }
    return false;
  }

  const Layout& layout_;
  int least_seeds_;
  std::vector<NeedleUnit> units_;
  std::vector<int> barred_;  ///< For each needle, how many chosen ones are too close.
  std::vector<const NeedleUnit*> chosen_;
  int needles_ = 0;
  int room_ = 0;
  double steps_ = 0;
};

std::string rules_in_words(const Layout& layout, bool with_seed_limit) {
  std::vector<std::string> rules;
  if (layout.max_needles < layout.needle_count())
    rules.push_back(fmt::format("the limit of {} needles", layout.max_needles));
  if (with_seed_limit && layout.max_seeds < layout.columns())
    rules.push_back(fmt::format("the limit of {} seeds", layout.max_seeds));
  if (layout.min_seeds_per_needle > 1)
    rules.push_back(fmt::format("at least {} seeds in each needle", layout.min_seeds_per_needle));
  if (layout.limits_needle_load())
    rules.push_back(fmt::format("at most {} seeds in each needle", layout.max_seeds_per_needle));
  if (layout.no_back_to_back) rules.emplace_back("no seeds back to back");
  if (layout.strands) rules.push_back(fmt::format("strands at {:g} mm", layout.strand_pitch_mm));
  if (layout.mirror_x_mm) rules.push_back(fmt::format("the mirror at x = {:g} mm", *layout.mirror_x_mm));
  if (layout.min_needle_distance_mm > 0)
    rules.push_back(fmt::format("needles {:g} mm apart", layout.min_needle_distance_mm));
  if (rules.empty()) return "the open positions";
  const std::string last = rules.back();
  rules.pop_back();
  return rules.empty() ? last : fmt::format("{} and {}", fmt::join(rules, ", "), last);
}

// The empty plan, or one of single seeds, would meet these rules, but cannot be what was meant.
void refuse_pointless_rules(const Layout& layout) {
  if (layout.strands && layout.no_back_to_back && layout.strand_pitch_mm <= kBackToBackMm + kRuleToleranceMm) {
    throw InfeasibleError(
        fmt::format("strands at {:g} mm conflict with no seeds back to back", layout.strand_pitch_mm));
  }
  const auto is_linked = [](const Candidate& candidate) { return !candidate.next_in_strand.empty(); };
  const auto spans_a_pitch = [&](const std::vector<int>& needle) {
    return layout.candidates[needle.back()].xyz_mm.z - layout.candidates[needle.front()].xyz_mm.z >
           layout.strand_pitch_mm;
  };
  if (layout.strands && std::ranges::none_of(layout.candidates, is_linked) &&
      std::ranges::any_of(layout.needles, spans_a_pitch)) {
    throw InfeasibleError(
        fmt::format("strands at {:g} mm conflict with the planes: no needle has two positions that far apart",
                    layout.strand_pitch_mm));
  }
  if (layout.mirror_x_mm && layout.candidates.empty()) {
    throw InfeasibleError(fmt::format("the mirror at x = {:g} mm conflicts with the open positions: none has an image",
                                      *layout.mirror_x_mm));
  }
  const bool has_loading_rule =
      layout.strands || layout.mirror_x_mm || layout.limits_needle_load() || layout.min_needle_distance_mm > 0;
  if (has_loading_rule && layout.max_seeds > 0 && layout.max_needles > 0 && !NeedlePacking(layout, 1).find()) {
    throw InfeasibleError("the rules conflict: no needle can be loaded with " + rules_in_words(layout, true));
  }
}

}  // namespace

Selection Layout::feasible_selection() const {
  refuse_pointless_rules(*this);
  if (min_seeds == 0) return {};
  if (const int room = NeedlePacking(*this, min_seeds).room_from(0, max_needles); room < min_seeds) {
    throw InfeasibleError(fmt::format("the minimum of {} seeds conflicts with {}: {} {} seeds fit", min_seeds,
                                      rules_in_words(*this, false),
                                      mirror_x_mm || min_needle_distance_mm > 0 ? "at most" : "only", room));
  }
  if (min_seeds > max_seeds) {
    throw InfeasibleError(fmt::format("the minimum of {} seeds conflicts with the limit of {}", min_seeds, max_seeds));
  }
  if (std::optional<Selection> found = NeedlePacking(*this, min_seeds).find()) return std::move(*found);
  throw InfeasibleError(
      fmt::format("the minimum of {} seeds conflicts with {}", min_seeds, rules_in_words(*this, true)));
}

}  // namespace seedplan
