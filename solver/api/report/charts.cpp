#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "solver/api/report/dvh_band.hpp"
#include "solver/api/report/sections.hpp"

namespace seedplan::report {
namespace {

struct Axis {
  double low = 0;
  double high = 1;
  std::string title;
  std::vector<std::pair<double, std::string>> ticks;
};

/// From zero to at least `high`, in round steps.
Axis even_axis(double high, std::string title) {
  double step = std::pow(10.0, std::floor(std::log10(high / 6)));
  for (const double factor : {2.0, 2.5, 2.0}) step *= high / step > 6.001 ? factor : 1;
  const int steps = static_cast<int>(std::ceil(high / step - 1e-9));
  Axis axis{0, steps * step, std::move(title), {}};
  for (int i = 0; i <= steps; ++i) axis.ticks.emplace_back(i * step, fmt::format("{:g}", i * step));
  return axis;
}

/// An SVG plot. What lies outside the axes is drawn on their edge.
class Chart {
 public:
  Chart(Axis x, Axis y, int height) : x_(std::move(x)), y_(std::move(y)), bottom_(height - 46) {
    for (const auto& [value, label] : x_.ticks) {
      svg_ += fmt::format(
          R"(<path class="rule" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>)",
          x_of(value), kTop, bottom_, bottom_ + 18, label);
    }
    for (const auto& [value, label] : y_.ticks) {
      svg_ += fmt::format(
          R"(<path class="rule" d="M{0} {1:.1f}H{2}"/><text x="{3}" y="{4:.1f}" text-anchor="end">{5}</text>)", kLeft,
          y_of(value), kRight, kLeft - 6, y_of(value) + 4, label);
    }
    svg_ += fmt::format(R"(<text x="{}" y="{}" text-anchor="middle">{}</text><text x="{}" y="13">{}</text>)",
                        (kLeft + kRight) / 2, bottom_ + 38, x_.title, kLeft, y_.title);
  }

  void line(const std::vector<Vec2>& points, std::string_view classes) {
    svg_ += fmt::format(R"(<polyline class="curve {}" points="{}"/>)", classes, steps_through(points));
  }

  void band(const std::vector<Vec2>& outline, std::string_view classes) {
    svg_ += fmt::format(R"(<polygon class="band {}" points="{}"/>)", classes, steps_through(outline));
  }

  /// Above the point, and on the side where there is room.
  void label(Vec2 at, std::string_view text, std::string_view classes) {
    const bool is_far_right = x_of(at.x) > kRight - 70;
    svg_ += fmt::format(R"(<text class="label {}" x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", classes,
                        x_of(at.x) + (is_far_right ? -4 : 6), y_of(at.y) - 6, is_far_right ? "end" : "start",
                        escaped(text));
  }

  void goal(Vec2 at, const Goal& goal, std::string_view classes) {
    svg_ += fmt::format(R"(<path class="goal {}" d="M{:.1f} {:.1f}l-6 {}h12Z"><title>{}</title></path>)", classes,
                        x_of(at.x), y_of(at.y), goal.at_least ? 10 : -10, escaped(goal.text()));
  }

  std::string html(std::string_view description) const {
    return fmt::format(R"(<svg class="chart" viewBox="0 0 540 {}" role="img" aria-label="{}">{}</svg>)", bottom_ + 46,
                       description, svg_);
  }

 private:
  static constexpr int kLeft = 56;
  static constexpr int kRight = 522;
  static constexpr int kTop = 26;

  static double share(const Axis& axis, double value) {
    return std::clamp((value - axis.low) / (axis.high - axis.low), 0.0, 1.0);
  }
  double x_of(double x) const { return kLeft + (kRight - kLeft) * share(x_, x); }
  double y_of(double y) const { return bottom_ - (bottom_ - kTop) * share(y_, y); }
  std::string steps_through(const std::vector<Vec2>& points) const {
    std::string steps;
    for (const Vec2& point : points) steps += fmt::format("{:.1f},{:.1f} ", x_of(point.x), y_of(point.y));
    return steps;
  }

  Axis x_;
  Axis y_;
  int bottom_;
  std::string svg_;
};

constexpr int kHighestDvhPercent = 300;

void draw_dvh_bands(Chart& chart, const JudgedPlan& plan) {
  for (const char* label : {"target", "urethra", "rectum"}) {
    const Structure* structure = find_structure(plan.input.anatomy, label);
    if (structure == nullptr || plan.evaluation.find(label) == nullptr) continue;
    const DvhBand band = dvh_band(plan, *structure, kHighestDvhPercent);
    std::vector<Vec2> outline;
    for (int percent = 0; percent <= kHighestDvhPercent; ++percent)
      outline.push_back({1.0 * percent, band.low[percent]});
    for (int percent = kHighestDvhPercent; percent >= 0; --percent)
      outline.push_back({1.0 * percent, band.high[percent]});
    chart.band(outline, label);
  }
}

void draw_dvh_curves(Chart& chart, const Evaluation& result, std::string_view style) {
  for (const StructureDose& structure : result.structures) {
    std::vector<Vec2> curve;
    for (int percent = 0; percent <= kHighestDvhPercent; ++percent) {
      curve.push_back({1.0 * percent, 100 * structure.dvh.share_at_least(percent / 100.0 * result.prescription_gy)});
    }
    chart.line(curve, fmt::format("{}{}", colour_class(result, structure), style));
  }
}

/// The point of a curve with the most free room to its right, and nearest half height among equals.
Vec2 label_place(const Evaluation& result, const StructureDose& structure, const std::vector<Vec2>& marks) {
  constexpr double kRoomNeeded = 55;
  const auto dose_at = [&](const StructureDose& one, int percent) {
    return 100 * one.dvh.dose_to_share(percent / 100.0) / result.prescription_gy;
  };
  Vec2 best;
  double best_score = std::numeric_limits<double>::lowest();
  for (int percent = 10; percent <= 85; percent += 5) {
    const double x = dose_at(structure, percent);
    double room = std::min(kHighestDvhPercent - x, kRoomNeeded);
    for (const StructureDose& other : result.structures) {
      if (&other != &structure && dose_at(other, percent) >= x) room = std::min(room, dose_at(other, percent + 7) - x);
    }
    for (const Vec2& mark : marks) {
      if (mark.x >= x && std::abs(mark.y - (percent + 3)) < 7) room = std::min(room, mark.x - x);
    }
    const double score = room - std::abs(percent - 50) / 20.0;
    if (score > best_score) best = {x, 1.0 * percent};
    best_score = std::max(best_score, score);
  }
  return best;
}

// Curves are named where they run, so that colour is never needed to tell them apart.
void label_dvh_curves(Chart& chart, const JudgedPlan& plan) {
  const Evaluation& result = plan.evaluation;
  const double percent_per_gy = 100 / result.prescription_gy;
  std::vector<Vec2> marks;
  for (const GoalResult& judged : result.goals) {
    if (judged.goal.measure.displaced) continue;  // It is about a mean over trials, and so about no curve.
    const Structure* named = find_structure(plan.input.anatomy, judged.goal.measure.structure);
    for (const StructureDose& structure : result.structures) {
      if (named == nullptr || structure.number != named->number || structure.name != named->name) continue;
      if (const auto corner = corner_of(judged.goal, structure.dvh.volume_cc(), result.prescription_gy)) {
        marks.push_back({corner->dose_gy * percent_per_gy, 100 * corner->share});
        chart.goal(marks.back(), judged.goal, colour_class(result, structure));
      }
    }
  }
  for (const StructureDose& structure : result.structures) {
    chart.label(label_place(result, structure, marks), structure.name.empty() ? structure.label : structure.name,
                colour_class(result, structure));
  }
}

}  // namespace

std::string dvh_html(std::span<const JudgedPlan> plans) {
  const JudgedPlan& first = plans.front();
  if (first.evaluation.structures.empty()) return {};
  Chart chart(even_axis(kHighestDvhPercent, "Dose, % of the prescription"), even_axis(100, "Volume, %"), 400);
  const PlacementErrors errors = first.input.placement_errors;
  const bool has_bands = first.displaced && !first.planned.empty() && errors != PlacementErrors{0, 0};
  if (has_bands) draw_dvh_bands(chart, first);
  for (const JudgedPlan& plan : plans) draw_dvh_curves(chart, plan.evaluation, &plan == &first ? "" : " second");
  label_dvh_curves(chart, first);
  std::string note =
      first.evaluation.goals.empty() ? "" : "A goal is met where its curve passes beyond the triangle's tip. ";
  if (has_bands) {
    note += fmt::format(
        "At each dose, a band holds the middle 90% of {} trials{} with needles off by {:g} mm and seeds by {:g} mm. ",
        kBandTrials, plans.size() > 1 ? " of the first plan" : "", errors.needle_sd_mm, errors.seed_sd_mm);
  }
  if (plans.size() > 1) note += fmt::format("Solid: {}. Dashed: {}.", escaped(first.name), escaped(plans[1].name));
  return fmt::format(R"({}<p class="note">{}</p>)", chart.html("Cumulative dose-volume histograms"), note);
}

std::string history_html(std::span<const HistoryPoint> history, const Plan& plan) {
  constexpr double kEarliestSeconds = 1e-3;
  if (!has_telling_bound(plan.model.kind, plan.penalty, plan.bound)) return {};
  std::vector<HistoryPoint> points(history.begin(), history.end());
  std::erase_if(points, [](const HistoryPoint& point) { return !std::isfinite(point.penalty + point.bound); });
  points.push_back(
      {std::max(plan.stats.seconds, points.empty() ? 0 : points.back().seconds), plan.penalty, plan.bound});
  const auto decade_of = [&](const HistoryPoint& point) {
    return std::log10(std::max(point.seconds, kEarliestSeconds));
  };

  Axis time{std::floor(decade_of(points.front())), decade_of(points.back()) + 0.1, "Seconds", {}};
  for (auto decade = static_cast<int>(time.low); decade <= time.high; ++decade) {
    for (const double multiple : {1.0, 3.0}) {
      const double seconds = multiple * std::pow(10.0, decade);
      if (std::log10(seconds) <= time.high) time.ticks.emplace_back(std::log10(seconds), fmt::format("{:g}", seconds));
    }
  }
  Chart chart(time, even_axis(plan.penalty > 0 ? 2 * plan.penalty : std::max(points.front().penalty, 1.0), "Penalty"),
              260);
  std::vector<Vec2> penalties;
  std::vector<Vec2> bounds;
  for (const HistoryPoint& point : points) {
    const double x = decade_of(point);
    if (!penalties.empty()) {
      penalties.push_back({x, penalties.back().y});
      bounds.push_back({x, bounds.back().y});
    }
    penalties.push_back({x, point.penalty});
    bounds.push_back({x, point.bound});
  }
  // The result runs on to the edge, or one that came at the very end could not be seen.
  penalties.push_back({time.high, plan.penalty});
  bounds.push_back({time.high, plan.bound});
  chart.line(penalties, "target");
  chart.line(bounds, "rectum second");
  return fmt::format(
      R"({}<p class="note">Solid: the best plan's penalty, cut off at the top of the plot. )"
      "Dashed: the proven bound, below which no plan can lie.{}</p>",
      chart.html("Penalty and bound over time"),
      plan.model.kind == ModelKind::clinical ? " Both start afresh whenever the model's points are refined." : "");
}

}  // namespace seedplan::report
