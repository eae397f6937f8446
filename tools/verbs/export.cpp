#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <string>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/plan_file.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/io/model_writer.hpp"
#include "lp/model/linear_model.hpp"
#include "tools/case_flags.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"
#include "tools/solver_flags.hpp"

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

class Export : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_, "A case file, an RT Structure Set, or a folder with one");
    options.output("output", "FILE", output_, "The model to write: .mps, .lp or .mod").short_name('o').required();
    options.choice("format", {"mps", "lp", "ampl"}, format_, "MPS, CPLEX LP or AMPL; by default from the extension");
    options.choice("formulation", {"textbook", "tight"}, formulation_,
                   "As the paper prints it, or with clipped coefficients and the smallest big-M values");
    model_flags_.declare(options);
    case_flags_.declare(options);
  }

  void run(Options& /*options*/) override {
    const ModelFormat format = chosen_format();
    LoadedCase loaded = case_flags_.load(input_, print_warning);
    for (const std::string& note : loaded.notes) print_note(note);
    const Model model = model_flags_.model(loaded.usual_model());
    loaded.prepare(model);

    const Case& input = loaded.input;
    const auto positions = static_cast<int>(input.positions_mm.size());
    limits::check(static_cast<double>(all_points(input).size() * input.seed_types.size()) * positions, kExportedDoses,
                  "dose coefficients to export");
    const LinearModel linear = make_linear_model(make_problem(input, model), positions,
                                                 formulation_ == "tight" ? Formulation::tight : Formulation::textbook);
    const std::string title =
        fmt::format("seedplan model {}, {} formulation, of {}", model_name(model.kind), formulation_, input.name);
    write_file(output_, model_text(linear, format, title));
    print_note(fmt::format(
        "Wrote {}: {} variables, {} of them integer, and {} rows.", printable(output_), linear.variables.size(),
        std::ranges::count(linear.variables, true, &LinearModel::Variable::integer), linear.rows.size()));
  }

 private:
  ModelFormat chosen_format() const {
    const auto dot = output_.rfind('.');
    const std::string extension = dot == std::string::npos ? "" : name_key(output_.substr(dot + 1));
    for (const FormatName& known : kFormatNames) {
      if (format_.empty() ? extension == known.extension : format_ == known.name) return known.format;
    }
    throw InputError(fmt::format("{}: name it .mps, .lp or .mod, or give --format", printable(output_)));
  }

  std::string input_;
  std::string output_;
  std::string format_;
  std::string formulation_ = "textbook";
  ModelFlags model_flags_;
  CaseFlags case_flags_;
};

const VerbRegistration kExportVerb =
    register_verb<Export>("export", "Write a linear model for a general solver",
                          {"seedplan export case.json --model 2 --formulation tight -o model.mps",
                           "seedplan export case.json --model 1 -o model.mod",
                           "seedplan export case.json --model norm --norm inf -o model.lp"});

}  // namespace
}  // namespace seedplan
