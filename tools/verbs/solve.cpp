#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "solver/api/input/case_loader.hpp"
#include "solver/api/input/start_file.hpp"
#include "solver/api/planning.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/job_log.hpp"
#include "tools/cli/mpi_cluster.hpp"
#include "tools/cli/plan_run.hpp"
#include "tools/cli/process.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

// A plan that had to be changed, or that breaks a rule, may rightly be cut off.
std::vector<Seed> read_known_plan(const std::string& path, const LoadedCase& loaded) {
  const Warn refuse = [](const std::string& doubt) {
    throw InputError("--check-against needs a plan that fits the case exactly: " + doubt);
  };
  return read_start({path, refuse}, loaded, refuse);
}

class Solve : public Verb {
 public:
  void declare(Options& options) override {
    options.positional("INPUT", input_path_, "A case file, an RT Structure Set, a NIfTI mask, or a folder with either");
    run_.declare(options);
    options.output("checkpoint", "FILE", checkpoint_path_,
                   "Resume the proof from this file if it exists, and keep it up to date");
    options.output("jobs-log", "JOBS.csv", jobs_path_,
                   "When each job ran and on which thread, for scaling experiments");
    settings_.declare(options, topic::kModel);
    options.texts("start", "PLAN", start_paths_,
                  "Start from this plan file, CSV of seeds, RT Plan or general solver's solution; may be repeated");
    settings_.declare(options, topic::kCase | topic::kSolver);
    options.group("Debugging");
    options
        .text("check-against", "PLAN", known_path_,
              "Stop with exit 1 if any bound, fixing, cut or prune would wrongly lose this plan")
        .not_a_setting();
  }

  void run(Options& options) override {
    stop_on_signal();  // Now, so that a signal while the input is read still ends with a plan.
    const std::unique_ptr<Cluster> cluster = launched_by_mpi() ? join_mpi_cluster() : nullptr;
    const int rank = cluster ? cluster->rank() : 0;
    const Warn warn = rank == 0 ? Warn(print_warning) : [](const std::string& /*doubt*/) {};
    LoadedCase loaded = load_case(input_path_, settings_, warn);
    std::vector<std::vector<Seed>> starts;
    for (const std::string& path : start_paths_) starts.push_back(read_start({path, warn}, loaded, warn));
    std::optional<std::vector<Seed>> known_plan;
    if (!known_path_.empty()) known_plan = read_known_plan(known_path_, loaded);
    std::vector<JobRecord> jobs;
    const auto solve_here = [&](SolveControl control) {
      control.checkpoint_path = checkpoint_path_;
      control.cluster = cluster.get();
      if (!jobs_path_.empty()) control.on_job = [&](const JobRecord& job) { jobs.push_back(job); };
      control.starts = starts;
      control.known_plan = known_plan;
      return solve_case(loaded, control);
    };
    if (rank == 0) {
      run_.run(loaded, options, solve_here);
    } else {
      solve_here({.started = process_start(), .stop = stop_on_signal()});
    }
    if (!jobs_path_.empty()) write_job_log(jobs_path_, rank, jobs);
  }

 private:
  std::string input_path_;
  std::vector<std::string> start_paths_;
  std::string known_path_;
  std::string checkpoint_path_;
  std::string jobs_path_;
  PlanRun run_{"solve"};
  RunSettings settings_;
};

const VerbRegistration kSolveVerb = register_verb<Solve>(
    "solve", "Find the best plan for a case, with a proven bound",
    {"seedplan solve case.json --model 2 --time-limit 1 -o plan.json",
     "seedplan solve RS.dcm --prescription 145 --source I125-6711 --strength 0.5 -o plan.json --report plan.html",
     "seedplan solve case.json --start plan.json --time-limit 300 --gap 5% -o plan.json",
     "mpirun -n 8 seedplan solve case.json --model 2 --time-limit 3600 --checkpoint proof.txt -o plan.json",
     "seedplan solve case.json --deterministic --work-limit 5000 --symmetry off --trace trace.jsonl -o plan.json"});

}  // namespace
}  // namespace seedplan
