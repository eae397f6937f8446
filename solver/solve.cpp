#include "solver/solve.hpp"

#include <algorithm>
#include <thread>

#include "brachy/base/errors.hpp"
#include "brachy/base/machine.hpp"
#include "brachy/base/threads.hpp"
#include "heuristics/moves/loading.hpp"
#include "solver/coordinator.hpp"
#include "solver/runtime/memory.hpp"

namespace seedplan {
namespace {

Plan solve_in_arena(const Problem& problem, const SolveOptions& options, const SolveControl& control, int threads) {
  const auto stands_alone = [&](const Heuristic* heuristic) {
    return options.techniques.uses_heuristic(heuristic->name) && !heuristic->needs_proof;
  };
  if (!options.techniques.proof && std::ranges::none_of(all_heuristics(), stands_alone)) {
    throw InputError("with the proof off and no heuristic that works without it, nothing would look for a plan");
  }
  if (options.deterministic && control.cluster != nullptr) {
    throw InputError("a solve on several ranks cannot be deterministic");
  }
  Coordinator coordinator(problem, options, control, threads);
  return coordinator.result(run_tasks(coordinator, threads, options.deterministic));
}

// By default the ranks on one machine divide its cores and memory.
SolveOptions with_share_of_machine(SolveOptions options, const SolveControl& control) {
  if (control.cluster == nullptr) return options;
  const int ranks = local_rank_count();
  const int share = static_cast<int>(std::thread::hardware_concurrency()) / ranks;
  if (options.threads == 0) options.threads = std::clamp(share, 1, thread_count(0));
  if (options.memory_limit_mb == 0) options.memory_limit_mb = machine_memory_bytes() / (2 << 20) / ranks;
  return options;
}

// For a solve that ends before it has a dose matrix: the best start, or else any plan that meets the rules.
Plan plan_without_matrix(const Case& input, Model model, const Layout& layout, const SolveControl& control) {
  Plan plan;
  plan.seeds = layout.seeds_of(layout.feasible_selection());
  plan.penalty = plan_penalty(input, model, plan.seeds);
  for (const std::vector<Seed>& start : control.starts) {
    std::vector<Seed> seeds = layout.seeds_of(repaired(layout, layout.selection_of(start)));
    if (const double penalty = plan_penalty(input, model, seeds); penalty < plan.penalty) {
      plan.penalty = penalty;
      plan.seeds = std::move(seeds);
    }
  }
  plan.stats.seconds = seconds_since(control.started);
  return plan;
}

}  // namespace

Plan solve(const Problem& problem, const SolveOptions& asked, const SolveControl& control) {
  const SolveOptions options = with_share_of_machine(asked, control);
  const int threads = thread_count(options.threads);
  Plan plan;
  with_threads(threads, [&] { plan = solve_in_arena(problem, options, control, threads); });
  return plan;
}

Plan solve(const Case& input, Model model, const SolveOptions& asked, const SolveControl& control) {
  const SolveOptions options = with_share_of_machine(asked, control);
  if (model.kind == ModelKind::clinical && (!control.checkpoint_path.empty() || control.cluster != nullptr)) {
    throw InputError(
        "the clinical model changes between rounds, so it has no one proof to checkpoint or to share "
        "between ranks; use model 1, 2 or norm");
  }
  const Layout layout = make_layout(input);
  layout.feasible_selection();  // Reports conflicting rules before any long work.
  const double matrix_bytes = sizeof(double) * static_cast<double>(all_points(input).size()) * layout.columns();
  const bool fits = matrix_bytes < usable_memory_bytes(options);
  const int threads = thread_count(options.threads);
  Plan plan;
  with_threads(threads, [&] {
    // Without the matrix there would be no reading the checkpoint's plan, or answering the other ranks.
    const bool shared = !control.checkpoint_path.empty() || control.cluster != nullptr;
    const Deadline deadline =
        shared ? Deadline{} : Deadline::after(control.started, options.time_limit_seconds, control.stop);
    if (const std::optional<Problem> problem = fits ? make_problem(input, model, layout, deadline) : std::nullopt) {
      plan = solve_in_arena(*problem, options, control, threads);
      return;
    }
    plan = plan_without_matrix(input, model, layout, control);
    plan.status = control.stop.stop_requested() ? Status::interrupted : Status::time_limit;
    if (!fits) plan.status = Status::memory_limit;
  });
  plan.model = model;
  return plan;
}

}  // namespace seedplan
