#include "solver/api/model_export.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/model/linear_model.hpp"
#include "solver/api/planning.hpp"

namespace seedplan {
namespace {

/// Each becomes two lines of text, so this is a file of about 3 GB.
constexpr std::size_t kExportedDoses = 50'000'000;

struct FormatName {
  std::string_view name;
  std::string_view extension;
  ModelFormat format;
};

constexpr std::array kFormatNames = {FormatName{"mps", "mps", ModelFormat::mps},
                                     FormatName{"lp", "lp", ModelFormat::cplex_lp},
                                     FormatName{"ampl", "mod", ModelFormat::ampl}};

}  // namespace

void ExportRequest::declare(Options& options) {
  options.choice("format", {"mps", "lp", "ampl"}, format, "MPS, CPLEX LP or AMPL; by default from the extension");
  options.choice("formulation", {"textbook", "tight"}, formulation,
                 "As the paper prints it, or with clipped coefficients and the smallest big-M values");
}

ModelFormat ExportRequest::chosen_format() const {
  const auto dot = path.rfind('.');
  const std::string extension = dot == std::string::npos ? "" : name_key(path.substr(dot + 1));
  for (const FormatName& known : kFormatNames) {
    if (format.empty() ? extension == known.extension : format == known.name) return known.format;
  }
  throw InputError(fmt::format("{}: name it .mps, .lp or .mod, or give --format", printable(path)));
}

ExportedSize export_model(LoadedCase loaded, const ExportRequest& request) {
  const ModelFormat format = request.chosen_format();
  const Model model = loaded.model();
  prepare_model(loaded);

  const Case& input = loaded.input;
  const auto positions = static_cast<int>(input.positions_mm.size());
  limits::check(static_cast<double>(all_points(input).size() * input.seed_types.size()) * positions, kExportedDoses,
                "dose coefficients to export");
  const LinearModel linear =
      make_linear_model(make_problem(input, model), positions,
                        request.formulation == "tight" ? Formulation::tight : Formulation::textbook);
  const std::string title =
      fmt::format("seedplan model {}, {} formulation, of {}", model_name(model.kind), request.formulation, input.name);
  write_file(request.path, model_text(linear, format, title));
  const auto integers = std::ranges::count(linear.variables, true, &LinearModel::Variable::integer);
  return {linear.variables.size(), static_cast<std::size_t>(integers), linear.rows.size()};
}

}  // namespace seedplan
