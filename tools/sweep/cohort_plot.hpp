#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace seedplan {

/// Beyond these, series could not be told apart.
inline constexpr std::size_t kMostPlotSeries = 6;

struct PlotPoint {
  double x = 0;
  double y = 0;
  std::size_t series = 0;
  std::size_t row = 0;  ///< The point links to the element "row" and this number.
  std::string tip;
};

/// A series' shape in its colour, as SVG around the origin.
std::string series_mark(std::size_t series);

/// A scatter plot as SVG. There must be a point.
std::string scatter_svg(const std::string& title, const std::string& x_title, const std::vector<PlotPoint>& points);

}  // namespace seedplan
