// The installed library: thin handles over the layers below, so that those stay free to change.

#include <fmt/core.h>

#include <cmath>
#include <exception>
#include <set>

#include "brachy/base/limits.hpp"
#include "brachy/case/case_builder.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/evaluation/evaluation.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/plan_file.hpp"
#include "brachy/physics/source.hpp"
#include "solver/include/seedplan/seedplan.hpp"
#include "solver/planning/clinical.hpp"
#include "solver/solve.hpp"

namespace seedplan::v1 {

namespace core = ::seedplan;

struct Case::Data {
  core::Case input;
  std::vector<Position> positions;
};

struct Problem::Data {
  std::shared_ptr<const core::Case> input;
  core::Model model;
  std::optional<core::Problem> problem;  ///< Absent for the clinical model, which builds one in each round.
  std::vector<Goal> goals;
};

struct Plan::Data {
  std::shared_ptr<const core::Case> input;
  core::Plan plan;
  std::vector<Seed> seeds;
};

struct Evaluation::Data {
  std::shared_ptr<const core::Case> input;
  std::vector<PlacedSeed> seeds;
  core::Evaluation figures;
};

struct Access {
  static std::shared_ptr<const core::Case> input_of(const Case& handle) { return {handle.data_, &handle.data_->input}; }
  static const auto& data_of(const Problem& handle) { return *handle.data_; }

  template <class Handle, class... Parts>
  static Handle make(Parts... parts) {
    Handle handle;
    handle.data_ = std::make_shared<typename Handle::Data>(typename Handle::Data{std::move(parts)...});
    return handle;
  }
};

namespace {

template <class Work>
auto with_public_errors(Work work) {
  try {
    return work();
  } catch (const core::InputError& error) {
    throw InputError(error.what());
  } catch (const core::InfeasibleError& error) {
    throw InfeasibleError(error.what());
  }
}

void require(bool holds, const std::string& otherwise) {
  if (!holds) throw InputError(otherwise);
}

core::Case case_from_contours(const std::string& path, const CaseOptions& options) {
  const StructureSet set = read_structure_set(path);
  require(options.prescription_gy && options.strength_u && !options.source.empty(),
          path + ": a structure set needs prescription_gy, source and strength_u");
  ChosenAnatomy chosen = choose_anatomy(set, {options.target, options.urethra, options.rectum}, options.on_warning);
  core::Case input = build_case(std::move(chosen.anatomy), {}, options.on_warning);
  input.name = set.label;
  input.frame = chosen.frame;
  return input;
}

SeedType seed_type_of(const CaseOptions& options) {
  require(options.strength_u && !options.source.empty(), "source and strength_u must be given together");
  require(*options.strength_u > 0 && std::isfinite(*options.strength_u), "strength_u must be above 0");
  const auto source = builtin_source(options.source);
  if (source->confirmation == Confirmation::unconfirmed && options.on_warning) {
    options.on_warning(fmt::format("the data of source {} is unconfirmed", source->name));
  }
  return {fmt::format("{} {} U", source->name, *options.strength_u), SourceSeed{source, *options.strength_u}};
}

core::Case load_case(const std::string& path, const CaseOptions& options) {
  const bool contours = is_dicom_input(path);
  core::Case input = contours ? case_from_contours(path, options) : read_case_file(path, options.on_warning);
  require(contours || (options.target + options.urethra + options.rectum).empty(),
          path + ": target, urethra and rectum choose among the ROIs of a structure set, and this is a case file");
  if (options.prescription_gy) {
    input.prescription_gy = *options.prescription_gy;
    warn_of_prescription(input.prescription_gy, options.on_warning);
  }
  if (options.strength_u || !options.source.empty()) input.seed_types = {seed_type_of(options)};
  if (options.max_needles) input.rules.max_needles = options.max_needles;
  check_case(input);
  return input;
}

core::ModelKind kind_of(Model model) {
  switch (model) {
    case Model::most_bounds_met:
      return ModelKind::most_bounds_met;
    case Model::least_deviation:
      return ModelKind::least_deviation;
    case Model::norm:
      return ModelKind::norm;
    case Model::clinical:
      return ModelKind::clinical;
  }
  throw InputError("unknown model");
}

std::vector<core::Seed> checked_seeds(const core::Case& input, std::span<const Seed> seeds) {
  std::vector<core::Seed> checked;
  std::set<int> taken;
  for (const auto [position, type] : seeds) {
    require(
        position >= 0 && position < std::ssize(input.positions_mm) && type >= 0 && type < std::ssize(input.seed_types),
        fmt::format("the case has no seed of position {} and type {}", position, type));
    require(taken.insert(position).second, fmt::format("two seeds share position {}", position));
    checked.push_back({position, type});
  }
  return checked;
}

std::vector<Seed> public_seeds(const std::vector<core::Seed>& seeds) {
  std::vector<Seed> result;
  result.reserve(seeds.size());
  for (const auto [position, type] : seeds) result.push_back({position, type});
  return result;
}

core::SolveOptions checked_options(const SolveOptions& options) {
  require(options.time_limit_seconds >= 0 && options.work_limit >= 0 && options.gap_limit >= 0 &&
              options.memory_limit_mb >= 0,
          "a limit must be 0 or more");
  require(options.threads >= 0 && options.threads <= limits::kThreads,
          fmt::format("threads must be from 0 to {}", limits::kThreads));
  return {.time_limit_seconds = options.time_limit_seconds,
          .work_limit = options.work_limit,
          .gap_limit = options.gap_limit,
          .memory_limit_mb = options.memory_limit_mb,
          .threads = options.threads,
          .rng_seed = options.rng_seed,
          .deterministic = options.deterministic};
}

}  // namespace

std::string_view version() { return SEEDPLAN_VERSION; }

Case::Case(const std::string& path, const CaseOptions& options) {
  Data data{with_public_errors([&] { return load_case(path, options); }), {}};
  for (const Vec3 position : data.input.positions_mm) {
    const auto [x, y, z] = data.input.frame.to_patient(position);
    data.positions.push_back({x, y, z});
  }
  data_ = std::make_shared<Data>(std::move(data));
}

const std::string& Case::name() const { return data_->input.name; }
double Case::prescription_gy() const { return data_->input.prescription_gy; }
const std::vector<Position>& Case::positions() const { return data_->positions; }

Problem::Problem(const Case& input, Model model, const ModelOptions& options) {
  require(options.norm_q >= 1, "norm_q must be at least 1");
  require(options.goals.empty() || model == Model::clinical, "only the clinical model takes goals");
  Data data{Access::input_of(input), {kind_of(model), options.norm_q}, {}, {}};
  with_public_errors([&] {
    for (const std::string& goal : options.goals) data.goals.push_back(parse_goal(goal));
    if (model != Model::clinical) {
      data.problem = make_problem(*data.input, data.model);
    } else if (data.goals.empty()) {
      data.goals = usual_goals(data.input->anatomy);
    }
  });
  data_ = std::make_shared<Data>(std::move(data));
}

Plan solve(const Problem& problem, const SolveOptions& options, const Observer& observer, std::stop_token stop) {
  const auto& data = Access::data_of(problem);
  std::stop_source stopper;
  const std::stop_callback forward(std::move(stop), [&] { stopper.request_stop(); });
  SolveControl control{.stop = stopper.get_token()};
  if (!options.start.empty()) control.starts.push_back(checked_seeds(*data.input, options.start));
  std::exception_ptr observer_error;
  control.on_progress = [&](const core::Progress& now) {
    if (!observer || observer_error) return;
    try {
      observer({now.seconds, now.nodes, now.penalty, now.bound, public_seeds(now.seeds)});
    } catch (...) {
      observer_error = std::current_exception();
      stopper.request_stop();
    }
  };

  const core::SolveOptions settings = checked_options(options);
  core::Plan plan = with_public_errors([&] {
    return data.problem ? core::solve(*data.problem, settings, control)
                        : solve_clinical(*data.input, data.goals, settings, control).plan;
  });
  if (observer_error) std::rethrow_exception(observer_error);
  plan.model = data.model;
  return Access::make<Plan>(data.input, plan, public_seeds(plan.seeds));
}

Status Plan::status() const {
  switch (data_->plan.status) {
    case core::Status::optimal:
      return Status::optimal;
    case core::Status::time_limit:
      return Status::time_limit;
    case core::Status::work_limit:
      return Status::work_limit;
    case core::Status::gap_limit:
      return Status::gap_limit;
    case core::Status::memory_limit:
      return Status::memory_limit;
    case core::Status::interrupted:
      break;
  }
  return Status::interrupted;
}

double Plan::penalty() const { return data_->plan.penalty; }
double Plan::bound() const { return data_->plan.bound; }
const std::vector<Seed>& Plan::seeds() const { return data_->seeds; }

void Plan::save(const std::string& path) const {
  with_public_errors([&] { write_plan_file(path, *data_->input, data_->plan); });
}

Evaluation evaluate(const Case& input, std::span<const Seed> seeds) {
  const auto judged = Access::input_of(input);
  const auto placed = planned_seeds(*judged, checked_seeds(*judged, seeds));
  return Access::make<Evaluation>(judged, placed,
                                  with_public_errors([&] { return core::evaluate(*judged, placed, {.brief = true}); }));
}

int Evaluation::needles() const { return data_->figures.needles; }

std::optional<double> Evaluation::measure(std::string_view text) const {
  return with_public_errors([&]() -> std::optional<double> {
    const Measure asked = parse_measure(text);
    if (const StructureDose* known = data_->figures.find(asked.structure)) {
      return asked.metric.value(known->dvh, data_->figures.prescription_gy);
    }
    return core::evaluate(*data_->input, data_->seeds, {.goals = {Goal{asked}}, .brief = true}).goals.at(0).value;
  });
}

}  // namespace seedplan::v1
