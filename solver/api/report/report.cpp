#include "solver/api/report/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <utility>

#include "brachy/base/words.hpp"
#include "solver/api/report/drawing.hpp"
#include "solver/api/report/page_assets.hpp"
#include "solver/api/report/sections.hpp"

namespace seedplan {
namespace report {

std::string escaped(std::string_view text) {
  std::string html;
  for (const char c : printable(text)) {
    if (std::string_view("<>&\"'").find(c) == std::string_view::npos) {
      html += c;
    } else {
      html += fmt::format("&#{};", int{c});
    }
  }
  return html;
}

std::string colour_class(const Evaluation& evaluation, const StructureDose& structure) {
  if (structure.label == "target" || structure.label == "urethra" || structure.label == "rectum")
    return structure.label;
  return fmt::format("other{}", (&structure - evaluation.structures.data() + 1) % 4);
}

}  // namespace report

namespace {

using report::escaped;

/// Keeps a patient's name and ID out of the file names that the report gives. Folders are often named for patients.
class Discretion {
 public:
  Discretion(const DicomReferences& references, bool show_patient) : hides_(!show_patient) {
    const DicomDataset& patient = references.patient_and_study;
    std::string word;
    for (const char c : fmt::format("{}^{}^", patient.text("PatientName"), patient.text("PatientID"))) {
      if (std::string_view("^=, ").find(c) == std::string_view::npos) {
        word += c;
        continue;
      }
      if (name_key(word).size() > 1) words_.push_back(name_key(word));
      word.clear();
    }
  }

  std::string file_name(const std::string& path) const {
    if (!hides_) return path;
    const std::filesystem::path name = std::filesystem::path(path).filename();
    const std::string key = name_key(name.string());
    const auto is_in_name = [&](const std::string& word) { return key.find(word) != std::string::npos; };
    std::error_code ignored;
    if (std::filesystem::is_directory(path, ignored)) return "FOLDER";
    return std::any_of(words_.begin(), words_.end(), is_in_name) ? "FILE" : name.string();
  }

  std::string value(const std::string& text) const {
    std::error_code ignored;
    const bool is_path = text.find_first_of("./") != std::string::npos && std::filesystem::exists(text, ignored);
    return is_path ? file_name(text) : text;
  }

 private:
  bool hides_;
  std::vector<std::string> words_;
};

std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("-_./,=:+%").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return text;
  std::string quoted(1, '\'');
  for (const char c : text) quoted += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
  return quoted + '\'';
}

std::string settings_html(const RunRecord& run, const Discretion& discretion) {
  std::string line = fmt::format("seedplan {}", run.verb);
  for (const std::string& input : run.inputs) line += fmt::format(" {}", shell_word(discretion.file_name(input)));
  if (run.verb != "evaluate") line += " -o plan.json";
  for (const auto& [name, value] : run.settings) {
    if (value == "true" || value == "false") {
      line += value == "true" ? fmt::format(" --{}", name) : "";
    } else {
      line += fmt::format(" --{}{}{}", name, value.starts_with('-') ? '=' : ' ', shell_word(discretion.value(value)));
    }
  }
  return fmt::format(
      R"(<pre id="command">{}</pre><p class="note">All other settings have the defaults of seedplan {}.{}</p>)",
      escaped(line), SEEDPLAN_VERSION,
      run.verb == "evaluate" ? "" : " A run repeats exactly only with --deterministic and a work limit or a proof.");
}

std::string table_html(const TextTable& table) {
  const auto cell = [&](std::string_view tag, const std::string& text, std::size_t column) {
    std::string_view style = column < table.word_columns ? R"( class="words")" : "";
    if (column > 0 && tag == "td" && text == "met") style = R"( class="met")";
    if (column > 0 && tag == "td" && text == "MISSED") style = R"( class="missed")";
    return fmt::format("<{0}{1}>{2}</{0}>", tag, style, escaped(text));
  };
  std::string html = fmt::format("<div><table><thead><tr>{}", cell("th", table.title, 0));
  for (std::size_t column = 1; !table.rows.empty() && column < table.rows.front().size(); ++column) {
    html += cell("th", column <= table.header.size() ? table.header[column - 1] : "", column);
  }
  html += "</tr></thead><tbody>";
  for (const std::vector<std::string>& row : table.rows) {
    html += "<tr>";
    for (std::size_t column = 0; column < row.size(); ++column) html += cell("td", row[column], column);
    html += "</tr>\n";
  }
  return html + fmt::format(R"(</tbody></table><p class="note">{}</p></div>)", escaped(table.note));
}

std::string section_html(std::string_view title, const std::string& body, bool stays_whole = true) {
  if (body.empty()) return {};
  return fmt::format("<section{}><h2>{}</h2>\n{}</section>\n", stays_whole ? R"( class="whole")" : "", escaped(title),
                     body);
}

std::string goals_html(std::span<const JudgedPlan> plans) {
  const std::vector<GoalResult>& goals = plans.front().evaluation.goals;
  if (goals.empty()) return {};
  TextTable table = goal_table(plans);
  const auto met = std::count_if(goals.begin(), goals.end(), [](const GoalResult& goal) { return goal.met(); });
  table.title = plans.size() > 1 ? "Goal" : fmt::format("{} of {} goals met", met, goals.size());
  return table_html(table);
}

std::string coverage_html(std::span<const JudgedPlan> plans) {
  TextTable table{.title = "Target", .header = {"As planned", "Displaced, mean"}, .word_columns = 1};
  for (const JudgedPlan& plan : plans) {
    const StructureDose* target = plan.evaluation.find("target");
    if (target == nullptr || !plan.displaced) continue;
    for (const auto& [name, displaced] : {std::pair{"V100", plan.displaced->v100}, {"D90", plan.displaced->d90}}) {
      const Metric metric = parse_measure(fmt::format("target {}", name)).metric;
      table.rows.push_back({fmt::format("{}, %{}", name, plans.size() > 1 ? fmt::format(" ({})", plan.name) : ""),
                            fmt::format("{:.1f}", metric.value(target->dvh, plan.input.prescription_gy)),
                            fmt::format("{:.1f}", displaced)});
    }
  }
  return table.rows.empty() ? "" : table_html(table);
}

/// What a reader must know before trusting any figure.
std::string cautions_html(std::span<const JudgedPlan> plans) {
  std::string html;
  const auto add = [&](const std::string& text) { html += fmt::format(R"(<p class="caution">{}</p>)", escaped(text)); };
  std::vector<std::string> surrogates;
  for (const report::DrawnStructure& drawn : report::drawn_structures(plans.front())) {
    if (report::is_surrogate(*drawn.structure)) surrogates.push_back(drawn.name);
  }
  if (!surrogates.empty()) {
    add(fmt::format("Estimated, not contoured: {}. A surrogate's figures and goals may not hold for the real organ.",
                    fmt::join(surrogates, ", ")));
  }
  for (const JudgedPlan& plan : plans) {
    for (const std::string& rule : plan.broken_rules) add(fmt::format("{} breaks a rule: {}.", plan.name, rule));
    for (const std::string& crossing : plan.organ_crossings) add(fmt::format("{}: {}.", plan.name, crossing));
  }
  return html;
}

std::string solver_html(const Plan& plan, const RunRecord& run) {
  std::string html = fmt::format("<p>{}</p>", solver_text(plan));
  for (const std::string& advice : plan.advice) html += fmt::format("<p>{}</p>", escaped(advice));
  return html + report::history_html(run.history, plan);
}

std::string heading_html(std::span<const JudgedPlan> plans, const RunRecord& run, bool show_patient) {
  std::string html;
  const DicomDataset& patient = run.references.patient_and_study;
  if (show_patient && !patient.elements().empty()) {
    std::string name = patient.text("PatientName");
    std::replace(name.begin(), name.end(), '^', ' ');
    html = fmt::format("<p>Patient {}, ID {}</p>", escaped(trimmed(name)), escaped(patient.text("PatientID")));
  }
  for (const JudgedPlan& plan : plans) {
    html += fmt::format("<p>{}{}.</p>", plans.size() > 1 ? escaped(plan.name) + ": " : "", escaped(implant_text(plan)));
  }
  return html + R"(<p class="note">Unapproved. Made by research software, which is not a medical device.</p>)" +
         cautions_html(plans);
}

}  // namespace

std::string report_html(std::span<const JudgedPlan> given, const RunRecord& run, bool show_patient) {
  const Discretion discretion(run.references, show_patient);
  std::vector<JudgedPlan> plans(given.begin(), given.end());
  for (JudgedPlan& plan : plans) plan.name = plan.solved ? plan.name : discretion.file_name(plan.name);
  if (plans.size() == 2 && plans[0].name == plans[1].name) {
    plans[0].name = "First plan";
    plans[1].name = "Second plan";
  }
  const JudgedPlan& first = plans.front();
  const bool names_case = run.references.patient_and_study.elements().empty() && !first.input.name.empty();
  const std::string title =
      names_case ? fmt::format("Seed implant plan: {}", escaped(first.input.name)) : "Seed implant plan";

  std::string body = fmt::format(R"(<div class="pair"><header><h1>{}</h1>{}</header>{}</div>)", title,
                                 heading_html(plans, run, show_patient), goals_html(plans));
  body += fmt::format(R"(<div class="pair top">{}<div>{}{}</div></div>)",
                      section_html("Slices", report::slices_html(plans), false),
                      section_html("Dose-volume histograms", report::dvh_html(plans) + coverage_html(plans)),
                      first.solved ? section_html("Solver", solver_html(*first.solved, run)) : "");
  body += section_html("Along the needles", report::lengthwise_html(plans));
  for (const JudgedPlan& plan : plans) {
    body += section_html(plans.size() > 1 ? fmt::format("Template and loading: {}", plan.name) : "Template and loading",
                         report::loading_html(plan));
  }
  std::string tables;
  for (const TextTable& table : figure_tables(plans)) tables += table_html(table);
  body += section_html("Figures", fmt::format(R"(<div class="tables">{}</div>)", tables), false);
  body += section_html("To repeat this run", settings_html(run, discretion));

  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}</title><link rel="icon" href="data:,"><style>{}</style></head>
<body{}>
{}<script>{}</script></body></html>
)",
                     title, report::kPageStyle, plans.size() > 1 ? R"( class="two-plans")" : "", body,
                     report::kPageScript);
}

}  // namespace seedplan
