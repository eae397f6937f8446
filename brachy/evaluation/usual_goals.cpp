#include "brachy/evaluation/usual_goals.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

bool is_about(const Goal& goal, const Anatomy& anatomy, std::string_view organ) {
  const Structure* structure = find_structure(anatomy, goal.measure.structure);
  return structure != nullptr && structure == find_structure(anatomy, organ);
}

// The highest dose limits, in percent, that are in common use. A bare number above them was probably meant in Gy.
double highest_likely_percent(const Goal& goal, const Anatomy& anatomy) {
  if (is_about(goal, anatomy, "urethra")) return 160;
  if (is_about(goal, anatomy, "rectum")) return goal.measure.metric.level >= 1 ? 110 : 160;
  return is_about(goal, anatomy, "target") && goal.at_least ? 130 : INFINITY;
}

std::optional<std::string> doubt_about_dose(const Goal& goal, const Anatomy& anatomy, double prescription_gy) {
  constexpr double kLeastLikeCgy = 1000;
  constexpr double kMostLikeMultiple = 2;
  const std::string reading = fmt::format("{:g}% of the prescription", goal.limit);
  const auto meant = [&](std::string_view amount) {
    return fmt::format(R"(means {}{}; did you mean {}? Write "{}" for that, or "{:g}%")", reading,
                       prescription_gy > 0 ? fmt::format(", or {:.4g} Gy", goal.limit / 100 * prescription_gy) : "",
                       amount, amount, goal.limit);
  };
  if (goal.limit >= kLeastLikeCgy) return meant(fmt::format("{:g} cGy", goal.limit));
  if (goal.limit > 0 && goal.limit <= kMostLikeMultiple) return meant(fmt::format("{:g}%", 100 * goal.limit));
  const bool is_the_prescription =
      goal.limit == prescription_gy && goal.limit != 100 && !is_about(goal, anatomy, "urethra");
  if (is_the_prescription || goal.limit > highest_likely_percent(goal, anatomy))
    return meant(fmt::format("{:g} Gy", goal.limit));
  return std::nullopt;
}

bool is_reversed(const Goal& goal, const Anatomy& anatomy) {
  const Metric& metric = goal.measure.metric;
  if (goal.at_least)
    return is_about(goal, anatomy, "rectum") ||
           (is_about(goal, anatomy, "urethra") && metric.kind == Metric::Kind::dose && metric.level <= 30);
  return is_about(goal, anatomy, "target") && metric.kind == Metric::Kind::volume &&
         metric.level_unit == Unit::percent && metric.level <= 100;
}

}  // namespace

std::vector<Goal> usual_goals(const Anatomy& anatomy) {
  std::vector<Goal> goals;
  for (const char* text : {"target V100 >= 98", "target V150 <= 40", "urethra D10 <= 125", "rectum D2cc <= 80"}) {
    Goal goal = parse_goal(text);
    if (find_structure(anatomy, goal.measure.structure) != nullptr) goals.push_back(std::move(goal));
  }
  return goals;
}

bool limit_alike(const Goal& a, const Goal& b) {
  return a.at_least == b.at_least && a.measure.displaced == b.measure.displaced &&
         a.measure.metric.name() == b.measure.metric.name();
}

std::vector<Goal> with_usual_goals(std::span<const Goal> stated, const Anatomy& anatomy) {
  std::vector<Goal> goals(stated.begin(), stated.end());
  for (const Goal& usual : usual_goals(anatomy)) {
    const auto replaces = [&](const Goal& goal) {
      const bool both_cover = usual.at_least && goal.at_least && !goal.measure.displaced;
      return is_about(goal, anatomy, usual.measure.structure) && (both_cover || limit_alike(goal, usual));
    };
    if (std::ranges::none_of(stated, replaces)) goals.push_back(usual);
  }
  return goals;
}

std::optional<std::string> doubt_about_goal(std::string_view typed, const Anatomy& anatomy, double prescription_gy) {
  const Goal goal = parse_goal(typed);
  const Metric& metric = goal.measure.metric;
  const bool is_bare =
      std::isdigit(static_cast<unsigned char>(trimmed(typed).back())) != 0 && metric.unit == Unit::percent;
  std::optional<std::string> doubt;
  if (is_reversed(goal, anatomy)) {
    doubt =
        fmt::format("asks for {} dose; did you mean {}?", goal.at_least ? "more" : "less", goal.at_least ? "<=" : ">=");
  } else if (metric.kind != Metric::Kind::volume) {
    if (is_bare) doubt = doubt_about_dose(goal, anatomy, prescription_gy);
  } else if (metric.level_unit == Unit::percent && metric.level == prescription_gy &&
             std::fmod(metric.level, 50) != 0 && metric.level != 90) {
    doubt = fmt::format("is about {0:g}% of the prescription; did you mean V{0:g}Gy?", metric.level);
  } else if (is_bare && goal.limit > 0 && goal.limit <= 1 && is_about(goal, anatomy, "target")) {
    doubt = fmt::format("means {:g}% of the volume; did you mean {:g}%?", goal.limit, 100 * goal.limit);
  }
  if (!doubt) return std::nullopt;
  return fmt::format("the goal {} {}", in_quotes(trimmed(typed)), *doubt);
}

}  // namespace seedplan
