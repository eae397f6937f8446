#include <string>

#include "solver/api/input/listing.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

class InspectVerb : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", path_,
                       "A case file, an RT Structure Set, a NIfTI mask, an RT Plan, or a folder that holds one");
    options.flag("json", json_, "Print JSON");
  }

  void run(Options& /*options*/) override {
    const Listing listing = listing_of(path_, print_warning);
    print_result(json_ ? listing.json.dump() : listing.text);
  }

 private:
  std::string path_;
  bool json_ = false;
};

const VerbRegistration kInspectVerb = register_verb<InspectVerb>(
    "inspect", "List what a file holds", {"seedplan inspect RS.dcm", "seedplan inspect case.json --json"});

}  // namespace
}  // namespace seedplan
