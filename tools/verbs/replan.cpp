#include <string>
#include <utility>

#include "solver/api/replanning.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/plan_run.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

class ReplanVerb : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_path_, "The case or contours; new ones if the gland has moved");
    options.positional("PLAN", plan_path_, "The old plan, whose settings carry over unless given again");
    options.positional("IMPLANTED", implanted_path_, "Every seed in place so far: CSV of x, y, z, or any kind of plan");
    run_.declare(options);
    settings_.solver.usual_seconds = kUsualReplanSeconds;
    settings_.declare(options, topic::kPlanning | topic::kReplan);
  }

  void run(Options& options) override {
    stop_on_signal();
    const PlanInput old_plan(plan_path_, print_warning);
    const CaseSource source = read_case_source(input_path_, print_warning);
    Replanning rest = prepare_replanning(source, old_plan, {implanted_path_, print_warning}, settings_, print_warning);
    const Case& input = rest.loaded.input;
    const bool may_reload = !rest.old_plan.whole_needles;
    const Plan plan = run_.run(
        rest.loaded, options, [&](SolveControl control) { return rest.solve(std::move(control)); },
        [&](const Plan& best, Json& file) {
          file.set("changes", changes_json(rest.changes(best), input));
          file.set("needle_changes", needle_changes_json(rest.changes(best), input, may_reload));
        });
    if (!run_.prints_the_plan()) print_result(changes_text(rest.changes(plan), input, may_reload));
  }

 private:
  std::string input_path_;
  std::string plan_path_;
  std::string implanted_path_;
  PlanRun run_{"replan"};
  RunSettings settings_;
};

const VerbRegistration kReplanVerb = register_verb<ReplanVerb>(
    "replan", "Plan the remaining seeds, given those already implanted",
    {"seedplan replan RS.dcm plan.json implanted.csv -o rest.json",
     "seedplan replan RS.dcm plan.json implanted.csv --whole-needles --done b2,C3.5,e2 -o rest.json",
     "seedplan replan RS-moved.dcm plan.json implanted.csv --max-needles 12 -o rest.json --loading-list needles.csv"});

}  // namespace
}  // namespace seedplan
