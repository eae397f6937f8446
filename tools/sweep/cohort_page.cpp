#include "tools/sweep/cohort_page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "brachy/base/words.hpp"
#include "solver/api/report/sections.hpp"
#include "tools/sweep/cohort_columns.hpp"
#include "tools/sweep/cohort_plot.hpp"

namespace seedplan {
namespace {

using report::escaped;

constexpr std::size_t kMostRowsOnPage = 5000;

constexpr const char* kCohortStyle = R"css(
body { max-width: 1160px; margin: 0 auto; padding: 20px 24px 48px; color: #1b1f24; background: #fff;
  font: 15px/1.45 system-ui, "Liberation Sans", Arial, sans-serif; }
h1 { font-size: 24px; margin: 0; }
h2 { font-size: 17px; margin: 22px 0 8px; padding-bottom: 3px; border-bottom: 2px solid #1b1f24; }
p { margin: 4px 0; }
.note { color: #555d66; font-size: 13px; }
.wide { overflow-x: auto; }
table { min-width: 40%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 6px; text-align: right; border-bottom: 1px solid #e2e5e9; }
th { vertical-align: bottom; border-bottom-color: #8a929b; }
td { white-space: nowrap; }
th:first-child, td:first-child, td[colspan] { text-align: left; }
tr[id] td:first-child { white-space: normal; overflow-wrap: anywhere; min-width: 10em; }
td[colspan] { white-space: normal; color: #555d66; }
tr:target { background: #fff3c4; }
.plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(300px, 1fr)); gap: 12px; }
.key { width: 14px; margin-right: 4px; }
text { font-size: 11px; fill: #555d66; }
text.title { font-size: 13px; font-weight: 700; fill: #1b1f24; }
.grid { stroke: #e2e5e9; }
)css";

struct CohortFigure {
  std::string column;
  std::string title;
  int decimals = 1;
};

struct CohortRow {
  SweepRun run;
  std::size_t variant = 0;
  std::map<std::string, std::string> cells;

  std::optional<double> number(const std::string& column) const { return parse_number(cells.at(column)); }
};

std::map<std::string, std::string> cells_by_column(const std::vector<std::string>& columns, const std::string& line) {
  std::map<std::string, std::string> cells;
  for (const std::string& column : columns) cells[column];
  auto column = columns.begin();
  bool is_quoted = false;
  for (std::size_t at = 0; at + 1 < line.size() && column != columns.end(); ++at) {
    if (line[at] == '"') is_quoted = !is_quoted;
    if (line[at] == ',' && !is_quoted) {
      ++column;
    } else if (line[at] != '"' || (is_quoted && at > 0 && line[at - 1] == '"')) {
      cells[*column] += line[at];
    }
  }
  return cells;
}

std::string figure_text(std::optional<double> value, int decimals) {
  return value ? fmt::format("{:.{}f}", *value, decimals) : "";
}

class CohortPage {
 public:
  CohortPage(const Sweep& sweep, std::span<const SweepRow> rows, const Warn& warn) : sweep_(sweep) {
    const std::vector<std::string> columns = figure_columns(sweep.metrics);
    const std::size_t variants = sweep.size() / sweep.cases.size();
    for (std::size_t i = 0; i < std::min(rows.size(), kMostRowsOnPage); ++i) {
      rows_.push_back({sweep.run(i), i % variants, cells_by_column(columns, figure_cells(rows[i], sweep.metrics))});
      if (i < variants) variants_.push_back(fmt::format("{}", fmt::join(labels_of(rows_.back().run), ", ")));
    }
    choose_figures(warn);
  }

  std::string html() const {
    return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Cohort of seed implant plans</title><link rel="icon" href="data:,"><style>{}</style></head>
<body><h1>Cohort of seed implant plans</h1>
{}<h2>Summary</h2>
<div class="wide">{}</div><p class="note">Medians, with the least and the greatest value. V is in percent of the volume and D in percent of the prescription, unless a unit is named.</p>
<h2>Plots</h2>
{}<h2>Plans</h2>
<div class="wide">{}</div></body></html>
)",
                       kCohortStyle, overview(), summary(), plots(), table());
  }

 private:
  std::vector<std::string> labels_of(const SweepRun& run) const {
    std::vector<std::string> labels;
    for (std::size_t i = 0; i < run.labels.size(); ++i) labels.push_back(sweep_.axes[i].name + " " + run.labels[i]);
    return labels;
  }

  std::ptrdiff_t count_with(const std::string& column, const std::string& text = {}) const {
    return std::ranges::count_if(rows_, [&](const CohortRow& row) {
      return !row.cells.at(column).empty() && row.cells.at(column).find(text) != std::string::npos;
    });
  }

  void choose_figures(const Warn& warn) {
    figures_ = {{"target_volume_cc", "Target volume, cc"},
                {"seeds", "Seeds", 0},
                {"needles", "Needles", 0},
                {"target_V100", "Target V100"},
                {"target_V150", "Target V150"},
                {"target_D90", "Target D90"},
                {"target_V100_displaced", "Target V100 displaced"},
                {"urethra_D10", "Urethra D10"},
                {"rectum_D2cc", "Rectum D2cc"}};
    for (const Measure& metric : sweep_.metrics) {
      figures_.push_back({metric_column(metric), metric.text(), metric.metric.unit == Unit::cc ? 2 : 1});
      if (count_with("seeds") > 0 && count_with(metric_column(metric)) == 0) {
        warn(fmt::format("no case has the structure of the metric {}", in_quotes(metric.text())));
      }
    }
    figures_.push_back({"goals_missed", "Goals missed", 0});
    if (count_with("goals_missed") < count_with("seeds")) {
      figures_.insert(figures_.end(), {{"penalty", "Penalty"}, {"gap_percent", "Gap, %"}, {"seconds", "Seconds", 2}});
    }
    std::erase_if(figures_, [&](const CohortFigure& figure) { return count_with(figure.column) == 0; });
    for (CohortFigure& figure : figures_) {
      for (const char* organ : {"urethra", "rectum"}) {
        if (figure.column.starts_with(organ) && count_with("surrogates", organ) > 0) figure.title += " (surrogate)";
      }
    }
  }

  std::string overview() const {
    std::string html =
        fmt::format("<p>Cases: {}. Runs: {}, of which {} planned, {} failed and {} pending.", sweep_.cases.size(),
                    rows_.size(), count_with("seeds"), count_with("status", "failed"), count_with("status", "pending"));
    if (rows_.size() < sweep_.size()) html += fmt::format(" These are only the first of {} runs.", sweep_.size());
    if (const auto judged = count_with("goals_missed"); judged > 0) {
      const auto meets_all = [](const CohortRow& row) { return row.number("goals_missed") == 0.0; };
      html += fmt::format(" {} of {} plans meet all their goals.", std::ranges::count_if(rows_, meets_all), judged);
    }
    html += R"( All figures are in <a href="results.csv">results.csv</a>.</p>)";
    if (const auto made_up = count_with("surrogates"); made_up > 0) {
      html += fmt::format(
          "<p>In {} of the plans the urethra or the rectum is a surrogate, made up from the gland's shape.</p>",
          made_up);
    }
    std::string flags;
    for (const auto& [name, value] : sweep_.fixed)
      flags += fmt::format(" --{}{}", name, value == "true" ? "" : " " + value);
    if (!flags.empty()) html += fmt::format(R"(<p class="note">Every run has{}</p>)", escaped(flags));
    return html + R"(<p class="note">Unapproved. Made by research software, which is not a medical device.</p>)";
  }

  std::string summary() const {
    std::string html = "<table><tr><th>Figure</th>";
    for (const std::string& name : variants_)
      html += fmt::format("<th>{}</th>", name.empty() ? "All plans" : escaped(name));
    for (const CohortFigure& figure : figures_) {
      std::vector<std::vector<double>> values(variants_.size());
      for (const CohortRow& row : rows_) {
        if (const auto value = row.number(figure.column)) values[row.variant].push_back(*value);
      }
      html += fmt::format("</tr>\n<tr><td>{}</td>", escaped(figure.title));
      for (std::vector<double>& sorted : values) {
        std::ranges::sort(sorted);
        const std::size_t count = sorted.size();
        html += count == 0
                    ? "<td></td>"
                    : fmt::format(
                          "<td><b>{}</b> ({} to {})</td>",
                          figure_text((sorted[(count - 1) / 2] + sorted[count / 2]) / 2, std::max(figure.decimals, 1)),
                          figure_text(sorted.front(), figure.decimals), figure_text(sorted.back(), figure.decimals));
      }
    }
    return html + "</tr></table>";
  }

  std::string plots() const {
    const bool has_series = variants_.size() > 1 && variants_.size() <= kMostPlotSeries;
    const bool is_by_volume = sweep_.cases.size() > 1 && count_with("target_volume_cc") == count_with("seeds");
    std::string html = "<p>";
    for (std::size_t i = 0; has_series && i < variants_.size(); ++i) {
      html += fmt::format(R"(<svg class="key" viewBox="-6 -6 12 12">{}</svg>{} &emsp;)", series_mark(i),
                          escaped(variants_[i]));
    }
    html += R"(</p><div class="plots">)";
    for (const CohortFigure& figure : figures_) {
      if (is_by_volume && figure.column == "target_volume_cc") continue;
      std::vector<PlotPoint> points;
      for (std::size_t i = 0; i < rows_.size(); ++i) {
        const std::optional<double> value = rows_[i].number(figure.column);
        if (!value || !std::isfinite(*value)) continue;
        points.push_back({is_by_volume ? rows_[i].number("target_volume_cc").value_or(0) : static_cast<double>(i + 1),
                          *value, has_series ? rows_[i].variant : 0, i + 1,
                          rows_[i].run.case_name + ": " + figure_text(value, figure.decimals)});
      }
      if (!points.empty()) html += scatter_svg(figure.title, is_by_volume ? "Target volume, cc" : "Row", points);
    }
    return html + "</div>\n";
  }

  std::string table() const {
    const bool has_surrogates = count_with("surrogates") > 0;
    std::string head = "<th>Case</th>";
    for (const Sweep::Axis& axis : sweep_.axes) head += fmt::format("<th>{}</th>", escaped(axis.name));
    head += "<th>Status</th>";
    for (const CohortFigure& figure : figures_) head += fmt::format("<th>{}</th>", escaped(figure.title));
    std::string html =
        fmt::format("<table><tr>{}{}<th>Files</th></tr>\n", head, has_surrogates ? "<th>Surrogates</th>" : "");
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const CohortRow& row = rows_[i];
      html += fmt::format(R"(<tr id="row{}"><td>{}</td>)", i + 1, escaped(row.run.case_name));
      for (const std::string& label : row.run.labels) html += fmt::format("<td>{}</td>", escaped(label));
      html += fmt::format("<td>{}</td>", escaped(row.cells.at("status")));
      for (const CohortFigure& figure : figures_)
        html += fmt::format("<td>{}</td>", figure_text(row.number(figure.column), figure.decimals));
      if (has_surrogates) html += fmt::format("<td>{}</td>", escaped(row.cells.at("surrogates")));
      html += "<td>";
      for (const char* file : {"report", "plan"}) {
        if (!row.cells.at(file).empty())
          html += fmt::format(R"( <a href="./{}">{}</a>)", escaped(row.cells.at(file)), file);
      }
      html += "</td></tr>\n";
      if (const std::string& message = row.cells.at("message"); !message.empty()) {
        html += fmt::format(R"(<tr><td colspan="{}">{}</td></tr>)", figures_.size() + sweep_.axes.size() + 3,
                            escaped(message));
      }
    }
    return html + "</table>";
  }

  const Sweep& sweep_;
  std::vector<CohortRow> rows_;
  std::vector<std::string> variants_;
  std::vector<CohortFigure> figures_;
};

}  // namespace

std::string cohort_html(const Sweep& sweep, std::span<const SweepRow> rows, const Warn& warn) {
  return CohortPage(sweep, rows, warn).html();
}

}  // namespace seedplan
