#include "tools/sweep/cohort_plot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "solver/api/report/sections.hpp"

namespace seedplan {
namespace {

/// Round numbers that span the values, laid along a stretch of the picture.
class PlotScale {
 public:
  PlotScale(const std::vector<PlotPoint>& points, double PlotPoint::*value, double from, double to)
      : from_(from), to_(to) {
    const auto [least, most] = std::ranges::minmax(points, {}, value);
    const auto is_whole = [&](const PlotPoint& point) { return point.*value == std::round(point.*value); };
    const double span = std::max(
        {most.*value - least.*value, 0.02 * std::abs(most.*value), std::ranges::all_of(points, is_whole) ? 4 : 1e-3});
    const double power = std::pow(10, std::floor(std::log10(span / 5)));
    const double ratio = span / 5 / power;
    step_ = power * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
    first_ = std::floor(least.*value / step_);
    steps_ = std::max(static_cast<int>(std::ceil(most.*value / step_) - first_), 1);
  }

  int ticks() const { return steps_ + 1; }
  double tick(int index) const { return (first_ + index) * step_; }
  double place(double value) const { return std::lerp(from_, to_, (value / step_ - first_) / steps_); }

 private:
  double from_;
  double to_;
  double step_ = 1;
  double first_ = 0;
  int steps_ = 1;
};

}  // namespace

std::string series_mark(std::size_t series) {
  // Okabe and Ito's colours; the shapes repeat what they say.
  constexpr std::array<const char*, kMostPlotSeries> kColours{"#0072b2", "#d55e00", "#009e73",
                                                              "#cc79a7", "#e69f00", "#000"};
  constexpr std::array<const char*, kMostPlotSeries> kShapes{"M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
                                                             "M-4-4h8v8h-8z",
                                                             "M0-5l5 9h-10z",
                                                             "M0-5l5 5-5 5-5-5z",
                                                             "M0 5l5-9h-10z",
                                                             "M-5-2h10v4h-10z"};
  return fmt::format(R"(<path d="{}" fill="{}" fill-opacity=".75"/>)", kShapes.at(series), kColours.at(series));
}

std::string scatter_svg(const std::string& title, const std::string& x_title, const std::vector<PlotPoint>& points) {
  constexpr int kLeft = 52;
  constexpr int kRight = 345;
  constexpr int kTop = 30;
  constexpr int kBottom = 200;
  const PlotScale x(points, &PlotPoint::x, kLeft, kRight);
  const PlotScale y(points, &PlotPoint::y, kBottom, kTop);
  std::string svg = fmt::format(
      R"(<svg viewBox="0 0 360 240" role="img" aria-label="{0}"><text class="title" x="{1}" y="16">{0}</text>)"
      R"(<text x="{2}" y="234" text-anchor="middle">{3}</text>)",
      report::escaped(title), kLeft, (kLeft + kRight) / 2, report::escaped(x_title));
  for (int i = 0; i < x.ticks(); ++i) {
    svg += fmt::format(
        R"(<path class="grid" d="M{0:.1f} {1}V{2}"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4:g}</text>)",
        x.place(x.tick(i)), kTop, kBottom, kBottom + 16, x.tick(i));
  }
  for (int i = 0; i < y.ticks(); ++i) {
    svg += fmt::format(
        R"(<path class="grid" d="M{1} {0:.1f}H{2}"/><text x="{3}" y="{0:.1f}" dy="4" text-anchor="end">{4:g}</text>)",
        y.place(y.tick(i)), kLeft, kRight, kLeft - 7, y.tick(i));
  }
  for (const PlotPoint& point : points) {
    svg += fmt::format(R"svg(<a href="#row{}"><g transform="translate({:.1f} {:.1f})"><title>{}</title>{}</g></a>)svg",
                       point.row, x.place(point.x), y.place(point.y), report::escaped(point.tip),
                       series_mark(point.series));
  }
  return svg + "</svg>\n";
}

}  // namespace seedplan
