#include "tests/fuzz/targets.hpp"

#include <cmath>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <stdexcept>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/parts.hpp"
#include "brachy/evaluation/goal.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/masks/nifti_file.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "brachy/io/points_csv.hpp"
#include "brachy/io/source_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/io/peer_solution.hpp"
#include "solver/api/settings/run_settings.hpp"
#include "tests/support/scratch_folder.hpp"
#include "tools/sweep/sweep_file.hpp"

namespace seedplan {
namespace {

using Examples = std::vector<std::string>;

void insist(bool holds, const char* what) {
  if (!holds) throw std::logic_error(what);
}

std::string fixture_path(const std::string& name) { return SEEDPLAN_SOURCE_DIR "/tests/fixtures/" + name; }

const Case& fixture_case() {
  static const Case kCase = read_case_file(fixture_path("case-v1.json"));
  return kCase;
}

const ScratchFolder& fuzz_folder() {
  static const ScratchFolder kFolder;
  return kFolder;
}

std::string as_file(std::string_view bytes) {
  std::string path = fuzz_folder().path("input");
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

// Cases and plans may name other files, and a mutation must not lead out of the scratch folder.
void refuse_paths(std::string_view bytes) {
  if (bytes.find('/') != bytes.npos || bytes.find("u002") != bytes.npos) throw InputError("it may hold a path");
}

void ignore_warning(const std::string& /*doubt*/) {}

void fuzz_case(std::string_view bytes) {
  refuse_paths(bytes);
  const Case input = parse_case(bytes, fuzz_folder().path("case"), ignore_warning);
  const std::string written = case_json(input).dump();
  try {
    insist(case_json(parse_case(written, "again")).dump() == written, "a written case reads back differently");
  } catch (const InputError& error) {
    insist(false, error.what());
  }
  for (const ModelKind kind : {ModelKind::least_deviation, ModelKind::norm}) {
    insist(std::isfinite(plan_penalty(input, {kind}, std::vector<Seed>{{0, 0}})), "a penalty is not finite");
  }
}

void fuzz_plan(std::string_view bytes) {
  refuse_paths(bytes);
  const SavedPlan plan = parse_plan(bytes, fuzz_folder().path("plan"), ignore_warning);
  placed_seeds(plan, fixture_case());
  plan_penalty(fixture_case(), {}, seeds_on_template(plan, fixture_case(), ignore_warning));
}

void fuzz_source(std::string_view bytes) {
  const auto source = read_source(JsonField::parse(bytes, "source", ignore_warning));
  for (const Formalism formalism : {Formalism::tg43_1d, Formalism::tg43_2d}) {
    const SeedDose dose = make_seed_dose(make_seed_type({source, 1, formalism}));
    for (const Vec3 offset : {Vec3{}, Vec3{0, 0, 2}, Vec3{3, 4, -12}, Vec3{1e5, 0, 0}}) {
      insist(std::isfinite(dose(offset)) && dose(offset) >= 0, "a dose is negative or not finite");
    }
  }
}

void fuzz_points(std::string_view bytes) {
  for (const Vec3& point : parse_points_csv(bytes, "points"))
    insist(std::isfinite(length(point)), "a point is not finite");
}

void fuzz_solution(std::string_view bytes) {
  const std::string text = decode_text(bytes, "solution");
  if (!is_peer_solution(text)) throw InputError("it is no solution");
  plan_penalty(fixture_case(), {}, parse_peer_solution(text, fixture_case(), "solution"));
}

// The first byte picks which of the values typed on a command line the rest is.
void fuzz_typed_value(std::string_view bytes) {
  const std::string_view text = bytes.substr(bytes.empty() ? 0 : 1);
  const auto insist_positive = [](double value) {
    insist(value > 0 && std::isfinite(value), "an amount is senseless");
  };
  if (bytes.starts_with('s')) return insist_positive(parse_strength(text, *builtin_source("I125-6711")));
  if (bytes.starts_with('d')) return insist_positive(parse_duration(text));
  if (bytes.starts_with('h')) return insist(std::isfinite(NeedleTemplate{}.hole_at(text).y), "a hole is not finite");
  const Goal goal = parse_goal(text);
  insist(std::isfinite(goal.limit) && !goal.text().empty(), "a goal's limit is not finite");
  corner_of(goal, 40, 145);
}

void fuzz_structure_set(std::string_view bytes) {
  const ChosenAnatomy chosen = choose_anatomy(read_structure_set(as_file(bytes)), {}, ignore_warning);
  insist(std::isfinite(volume_cc(chosen.anatomy.target.value())), "a volume is not finite");
  insist(!without_specks(*chosen.anatomy.target).slices.empty(), "a target is all specks");
}

void fuzz_nifti(std::string_view bytes) { read_nifti(as_file(bytes), ignore_warning); }

/// NIfTI-1 with 4 x 4 x 4 bytes, 2 mm apart.
Examples nifti_examples() {
  std::string bytes(352, '\0');
  const auto put = [&]<typename Value>(std::size_t offset, std::initializer_list<Value> values) {
    std::memcpy(&bytes[offset], values.begin(), values.size() * sizeof(Value));
  };
  put(0, {std::int32_t{348}});
  put(40, std::initializer_list<std::int16_t>{3, 4, 4, 4, 1, 1, 1, 1});
  put(70, std::initializer_list<std::int16_t>{2, 8});                 // The type and its bits.
  put(76, {1.0F, 2.0F, 2.0F, 2.0F, 0.0F, 0.0F, 0.0F, 0.0F, 352.0F});  // The spacings, and where the voxels start.
  put(252, {std::int16_t{1}});                                        // The quaternion gives the axes.
  bytes.replace(344, 3, "n+1");
  return {bytes + std::string(21, '\0') + std::string(22, '\1') + std::string(21, '\0')};
}

void fuzz_rt_plan(std::string_view bytes) {
  const RtPlan plan = read_rt_plan(as_file(bytes));
  for (const PlacedSeed& seed : plan.seeds) {
    insist(std::isfinite(length(seed.xyz_mm) + plan.sources.at(seed.type).strength_u), "a seed is not finite");
  }
  prescription_for(plan, nullptr);
  insist(sources_at_implant(plan, {}, ignore_warning).size() == plan.sources.size(), "a source is lost in decay");
}

// This also reaches the parser of every option that shapes a case or a solve.
void fuzz_sweep(std::string_view bytes) {
  refuse_paths(bytes);
  const Sweep sweep = read_sweep_file(as_file(bytes), ignore_warning);
  const SweepRun last = sweep.run(sweep.size() - 1);
  insist(last.labels.size() == sweep.axes.size(), "a run lacks a label");
  RunSettings settings;
  settings.set(last.settings, topic::kPlanning);
  insist(settings.solver.solve_options().time_limit_seconds >= 0, "a time limit is negative");
}

Examples sweep_examples() {
  return {R"({"format": "seedplan-sweep", "version": 1, "cases": ["a.json", "b.dcm"],
    "options": {"time-limit": 1, "goal": ["target V100 >= 98"], "strength": "0.4 mCi"},
    "vary": {"model": [1, 2], "weights": [{"name": "heavy", "weight": "urethra=9"}]}})",
          R"({"format": "seedplan-sweep", "version": 1, "cases": "a.json", "options": {"norm": "inf", "gap": "5%",
    "duration": "48h", "template-origin": "1,2,3", "template-offset": "1,2", "block-hole": "c2.5", "upper": "target=2",
    "points": "bone=b.csv", "memory-limit": "2G", "threads": 2, "deterministic": true, "lp": "clp"}})"};
}

Examples rt_plan_examples() {
  const Case input{.prescription_gy = 145, .seed_types = {make_seed_type({builtin_source("I125-6711"), 0.5})}};
  const std::vector<PlacedSeed> seeds = {{{0, 0, 0}}, {{5, 0, 10}}};
  return {encode_rt_plan(input, seeds, new_references("fuzz"), dicom_uid_from("fuzz"))};
}

}  // namespace

const std::vector<FuzzTarget>& fuzz_targets() {
  static const std::vector<FuzzTarget> kTargets = {
      {"case", fuzz_case, [] { return Examples{case_json(fixture_case()).dump_line()}; }},
      {"plan", fuzz_plan,
       [] {
         return Examples{read_text_file(fixture_path("plan-v1.json")), "position;type;x;y;z\n1;2;0,5;-10;0\n",
                         "x_mm,y_mm,depth_mm,seeds,seed_offsets_mm,seed_types\n0,0,0,2,0.0 5.0,0 0\n"};
       }},
      {"source", fuzz_source, [] { return Examples{read_text_file(fixture_path("source-v1.json"))}; }},
      {"points", fuzz_points, [] { return Examples{"Title\n\"x (cm)\",y_mm,z\r\n1.5,\"2,5\",-3e1\n"}; }},
      {"solution", fuzz_solution,
       [] {
         return Examples{"Optimal - objective value 3\n  0 x0 1 0\n  5 x5 1 0\n",
                         "solution status: optimal solution found\nobjective value: 3\nx1 1 (obj:0)\n",
                         "Objective 5\n# Columns -1\nx0 1 0\nObjective 3\n# Columns -1\nx1 1 1\n",
                         "Columns\n Index Status Lower Upper Primal Name\n 0 0 1 1 x0\nRows\nModel status: Optimal\n"};
       }},
      {"typed-value", fuzz_typed_value,
       [] {
         return Examples{"grectum D2cc <= 145 Gy", "gtarget V100 >= 98", "s0.4 mCi", "d3 d", "hc2.5"};
       }},
      {"structure-set", fuzz_structure_set,
       [] { return Examples{encode_structure_set(fixture_case().anatomy, "fuzz")}; }},
      {"nifti", fuzz_nifti, nifti_examples},
      {"rt-plan", fuzz_rt_plan, rt_plan_examples},
      {"sweep", fuzz_sweep, sweep_examples}};
  return kTargets;
}

}  // namespace seedplan
