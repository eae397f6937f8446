#include <cmath>

#include "brachy/base/limits.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "brachy/io/text/output_file.hpp"
#include "solver/api/input/start_file.hpp"
#include "solver/api/replanning.hpp"
#include "solver/api/v1/handles.hpp"

namespace seedplan::v1 {
namespace {

SavedPlan saved_seeds(std::span<const PlacedSeed> seeds) {
  limits::check(static_cast<double>(seeds.size()), limits::kSeeds, "seeds");
  SavedPlan saved{.origin = "the implant"};
  for (const auto& [xyz, type] : seeds) {
    for (const double mm : {xyz.x_mm, xyz.y_mm, xyz.z_mm}) {
      require(std::abs(mm) <= limits::kCoordinateMm, "a seed's coordinate is not a number, or is too large");
    }
    require(type >= 0, "a seed's type is negative");
    saved.seeds.push_back({.type = type, .xyz_mm = Vec3{xyz.x_mm, xyz.y_mm, xyz.z_mm}});
  }
  return saved;
}

}  // namespace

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

std::vector<PlacedSeed> Plan::placed_seeds() const {
  return in_the_patient(planned_seeds(data_->solved.input, data_->plan.seeds), data_->solved.input);
}

Json Plan::Data::json() const {
  Json file = plan_json(solved.input, plan, record.settings);
  if (!plan.advice.empty()) file.set("advice", Json::array_of(plan.advice));
  if (changes) {
    file.set("changes", changes_json(*changes, solved.input));
    file.set("needle_changes", needle_changes_json(*changes, solved.input, !solved.settings.replan.whole_needles));
  }
  return file;
}

std::string Plan::json() const { return data_->json().dump(); }

void Plan::save(const std::string& path) const {
  with_public_errors([&] { write_file(path, data_->json().dump()); });
}

void Plan::save_solved_case(const std::string& path) const {
  with_public_errors([&] { write_case_file(path, data_->solved.input); });
}

std::string Plan::summary() const {
  const core::Case& input = data_->solved.input;
  return with_public_errors([&] {
    return write_plan_outputs({}, input, data_->plan, data_->record) +
           (data_->changes ? changes_text(*data_->changes, input, !data_->solved.settings.replan.whole_needles) : "");
  });
}

void Plan::write(const OutputFiles& files) const {
  with_public_errors([&] {
    const OutputRequest request = output_request(files);
    check_outputs(request, data_->solved.input, data_->record);
    write_plan_outputs(request, data_->solved.input, data_->plan, data_->record);
  });
}

Implant::Implant(const std::string& path, const WarningHandler& on_warning)
    : data_(std::make_shared<Data>(Data{with_public_errors([&] { return PlanInput(path, on_warning); })})) {}

Implant::Implant(std::span<const PlacedSeed> seeds)
    : data_(std::make_shared<Data>(Data{PlanInput(with_public_errors([&] { return saved_seeds(seeds); }))})) {}

Implant::Implant(const Plan& plan) {
  const std::string file = Access::data_of(plan).json().dump_line();
  data_ = std::make_shared<Data>(Data{PlanInput(with_public_errors([&] { return parse_plan(file, "the plan"); }))});
}

std::vector<PlacedSeed> Implant::placed_seeds(const Case& input) const {
  const LoadedCase& loaded = Access::data_of(input).loaded;
  return with_public_errors([&] {
    return in_the_patient(core::placed_seeds(read_seeds(data_->file, loaded, {}), loaded.input), loaded.input);
  });
}

std::vector<Seed> Implant::on_template(const Case& input, const WarningHandler& on_warning) const {
  return with_public_errors(
      [&] { return public_seeds(read_start(data_->file, Access::data_of(input).loaded, on_warning)); });
}

}  // namespace seedplan::v1
