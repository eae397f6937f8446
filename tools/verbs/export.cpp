#include <fmt/format.h>

#include <string>
#include <utility>

#include "brachy/base/words.hpp"
#include "solver/api/input/case_loader.hpp"
#include "solver/api/model_export.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

class Export : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_, "A case file, an RT Structure Set, or a folder with one");
    options.output("output", "FILE", request_.path, "The model to write: .mps, .lp or .mod").short_name('o').required();
    request_.declare(options);
    settings_.declare(options, topic::kModel | topic::kCase);
  }

  void run(Options& /*options*/) override {
    request_.chosen_format();  // A wrong name is refused before the input is read.
    LoadedCase loaded = load_case(input_, settings_, print_warning);
    for (const std::string& note : loaded.notes) print_note(note);
    const ExportedSize size = export_model(std::move(loaded), request_);
    print_note(fmt::format("Wrote {}: {} variables, {} of them integer, and {} rows.", printable(request_.path),
                           size.variables, size.integer_variables, size.rows));
  }

 private:
  std::string input_;
  ExportRequest request_;
  RunSettings settings_;
};

const VerbRegistration kExportVerb =
    register_verb<Export>("export", "Write a linear model for a general solver",
                          {"seedplan export case.json --model 2 --formulation tight -o model.mps",
                           "seedplan export case.json --model 1 -o model.mod",
                           "seedplan export case.json --model norm --norm inf -o model.lp"});

}  // namespace
}  // namespace seedplan
