// The calls that take the command's settings by name.

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <limits>
#include <seedplan/seedplan.hpp>

#include "brachy/case/phantom.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/text/output_file.hpp"
#include "tests/support/scratch_folder.hpp"

namespace sp = seedplan::v1;
using doctest::Approx;
using seedplan::ScratchFolder;

namespace {

constexpr const char* kSmallCase = SEEDPLAN_SOURCE_DIR "/bench/cases/small-a.json";

sp::Settings briefly(const char* model) {
  return {{"model", model}, {"work-limit", 60}, {"threads", 1}, {"deterministic", true}};
}

std::string text_of(const std::string& path) {
  std::string text;
  std::getline(std::ifstream(path), text, '\0');
  return text;
}

bool mentions(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

/// A small gland whose bladder is a copy of its rectum, so that the two have the same figures.
std::string write_structure_set(const ScratchFolder& folder) {
  seedplan::Anatomy anatomy = seedplan::phantom_anatomy({.volume_cc = 12});
  anatomy.others.push_back({9, "Bladder", anatomy.rectum.value().slices});
  seedplan::write_file(folder.path("RS.dcm"), seedplan::encode_structure_set(anatomy, "small"));
  return folder.path("RS.dcm");
}

/// Two positions 10 mm apart. A seed gives 100 Gy at 5 mm, and only the first meets both points' bounds.
sp::CaseArrays two_positions() {
  return {.name = "two",
          .positions = {{0, 0, 0}, {10, 0, 0}},
          .point_groups = {{.kind = "contour", .points = {{0, 5, 0}}, .lower = {0.9}, .upper = {1.1}},
                           {.kind = "rectum", .points = {{15, 0, 0}}, .upper = {0.5}, .upper_weight = {1}}},
          .dose_tables = {{"plain", {1}, {2500}}}};
}

sp::Structure cube_of_20_mm(const char* name) {
  sp::Structure cube{name};
  for (const double z : {0, 5, 10, 15}) cube.outlines.push_back({z, {{-10, -10}, {10, -10}, {10, 10}, {-10, 10}}});
  return cube;
}

}  // namespace

TEST_CASE("any ROI of a structure set can be measured, or be the subject of a goal") {
  const ScratchFolder folder;
  const sp::Case gland(write_structure_set(folder), {.prescription_gy = 145, .source = "I125-6711", .strength_u = 0.5});
  const sp::Problem problem(gland, sp::Model::clinical, {.goals = {"target V100 >= 90", "Bladder D2cc <= 70"}});
  const sp::Plan plan = sp::solve(problem, {.time_limit_seconds = 600, .work_limit = 60, .threads = 1});
  CHECK(mentions(plan.summary(), "Bladder D2cc"));

  const sp::Evaluation figures = sp::evaluate(gland, plan.seeds());
  CHECK(figures.measure("rectum D2cc").value() > 5);
  CHECK(figures.measure("Bladder D2cc").value() == Approx(figures.measure("rectum D2cc").value()).epsilon(0.02));
  CHECK(sp::evaluate_plan(gland, plan).measure("Bladder D2cc").value() == Approx(*figures.measure("Bladder D2cc")));
  CHECK_THROWS_WITH_AS(figures.measure("Femur D2cc"), doctest::Contains("names no ROI"), sp::InputError);
}

TEST_CASE("settings reach the case and the solver by name") {
  const sp::Case gland = sp::load_case(kSmallCase);
  const sp::Settings exactly = {{"Model", 2}, {"time_limit", std::numeric_limits<double>::infinity()}, {"threads", 1}};
  CHECK(sp::optimise(gland, exactly).penalty() == Approx(5628.6722));
  const sp::Plan few = sp::optimise(gland.with({{"max-seeds", 3}, {"no-back-to-back", true}}), exactly);
  CHECK(few.seeds().size() == 3);
  CHECK(gland.with({{"template-offset", "1,0"}}).positions()[0].x_mm == gland.positions()[0].x_mm + 1);
  CHECK(sp::optimise(gland, {{"model", 2}, {"work-limit", 1}, {"proof", "off"}}).status() == sp::Status::work_limit);
  CHECK(sp::optimise(gland, {{"model", 2}, {"time-limit", 0}}, {.starts = {few}}).penalty() <= few.penalty() + 1e-6);

  const std::vector<sp::SettingInfo> all = sp::list_settings();
  const auto is_of_the_case = [&](const char* name) {
    return all.at(std::ranges::find(all, name, &sp::SettingInfo::name) - all.begin()).is_of_the_case;
  };
  CHECK(is_of_the_case("seed-margin"));
  CHECK_FALSE(is_of_the_case("only-heuristics"));
}

TEST_CASE("a setting is never ignored") {
  const sp::Case gland = sp::load_case(kSmallCase);
  CHECK_THROWS_WITH_AS(gland.with({{"max-nedles", 3}}), doctest::Contains("max-needles"), sp::InputError);
  CHECK_THROWS_WITH_AS(gland.with({{"max-needles", 2.5}}), doctest::Contains("whole number"), sp::InputError);
  CHECK_THROWS_WITH_AS(gland.with({{"margin", 2}}), doctest::Contains("structure set"), sp::InputError);
  CHECK_THROWS_WITH_AS(gland.with({{"time-limit", 1}}), doctest::Contains("does not take"), sp::InputError);
  CHECK_THROWS_WITH_AS(sp::optimise(gland, {{"max-needles", 3}}), doctest::Contains("Case::with"), sp::InputError);
  CHECK_THROWS_AS(sp::optimise(gland.with({{"min-seeds", 5}, {"max-seeds", 4}})), sp::InfeasibleError);
}

TEST_CASE("a warning comes once") {
  int warnings = 0;
  const auto count = [&](const std::string&) { ++warnings; };
  const sp::Case gland = sp::load_case(kSmallCase, {{"prescription", 14500}}, count);
  gland.with({{"max-needles", 3}}, count);
  CHECK(warnings == 1);
}

TEST_CASE("a case from positions and points in memory") {
  const sp::Case gland = sp::make_case(two_positions(), {{"prescription", 100}});
  const sp::Plan plan = sp::optimise(gland);
  CHECK(plan.seeds() == std::vector<sp::Seed>{{0, 0}});
  CHECK(plan.penalty() == 0);
  const std::vector<sp::PlacedSeed> other = {{{10, 0, 0}}};
  CHECK(sp::evaluate_plan(gland, sp::Implant(other), {{"model", 1}}).penalty() == 2);

  const ScratchFolder folder;
  gland.save(folder.path("case.json"));
  CHECK(sp::load_case(folder.path("case.json")).name() == "two");

  sp::CaseArrays without_table = two_positions();
  without_table.dose_tables.clear();
  const sp::Case iodine =
      sp::make_case(without_table, {{"prescription", 145}, {"source", "I125-6711"}, {"strength", 0.5}});
  CHECK(mentions(sp::evaluate_plan(iodine, sp::Implant(other)).text(), "I125-6711 0.5 U"));

  CHECK_THROWS_WITH_AS(sp::make_case(two_positions()), doctest::Contains("prescription"), sp::InputError);
  const std::vector<void (*)(sp::CaseArrays&)> slips = {
      [](sp::CaseArrays& arrays) { arrays.positions[0].x_mm = NAN; },
      [](sp::CaseArrays& arrays) { arrays.point_groups[0].upper = {NAN}; },
      [](sp::CaseArrays& arrays) {
        arrays.point_groups[0].lower = {1, 1};
      },
      [](sp::CaseArrays& arrays) { arrays.point_groups[0].kind = "bladder"; },
      [](sp::CaseArrays& arrays) { arrays.dose_tables.clear(); },
      [](sp::CaseArrays& arrays) {
        arrays.structures = {{"target", {{0, {{0, 0}, {NAN, 0}, {0, 9}}}}}};
      }};
  for (const auto slip : slips) {
    sp::CaseArrays arrays = two_positions();
    slip(arrays);
    CHECK_THROWS_AS(sp::make_case(arrays, {{"prescription", 100}}), sp::InputError);
  }
}

TEST_CASE("a case from contours in memory") {
  const sp::Case gland = sp::make_case({.structures = {cube_of_20_mm("Target"), cube_of_20_mm("Twin")}});
  CHECK(gland.prescription_gy() == 145);
  CHECK(mentions(gland.notes().back(), "assuming"));
  CHECK(gland.with({{"seed-margin", 5}}).positions().size() > gland.positions().size());

  const sp::Plan plan = sp::optimise(gland, briefly("2"));
  const std::vector<sp::PlacedSeed> bare = plan.placed_seeds();
  const sp::Evaluation figures = sp::evaluate_plan(gland, sp::Implant(bare));
  CHECK(figures.measure("Twin V1 cc").value() == Approx(8).epsilon(0.01));
  CHECK(figures.measure("target D90") == sp::evaluate_plan(gland, plan).measure("target D90"));
  CHECK_THROWS_AS(sp::make_case({.structures = {cube_of_20_mm("Gland")}}), sp::InputError);
}

TEST_CASE("the report and DICOM files are written, and plans read back") {
  const ScratchFolder folder;
  const sp::Case gland = sp::load_case(write_structure_set(folder), {{"max-needles", 10}, {"strength", "0.4 mCi"}});
  const sp::Plan plan = sp::optimise(gland, briefly("2"));
  plan.save(folder.path("plan.json"));
  plan.save_solved_case(folder.path("case.json"));
  plan.write({folder.path("a.html"), folder.path("RP.dcm"), folder.path("RD.dcm"), folder.path("needles.csv"),
              folder.path("dvh.csv")});
  CHECK(folder.names().size() == 8);
  CHECK(mentions(text_of(folder.path("a.html")), "--max-needles 10"));
  CHECK(seedplan::dicom_modality(folder.path("RD.dcm")) == "RTDOSE");

  const sp::Evaluation own = sp::evaluate(gland, plan.seeds());
  for (const char* name : {"plan.json", "RP.dcm"}) {
    const sp::Implant saved(folder.path(name));
    CHECK(std::ranges::is_permutation(saved.on_template(gland), plan.seeds()));
    CHECK(saved.placed_seeds(gland).size() == plan.seeds().size());
    CHECK(sp::evaluate_plan(gland, saved).measure("target D90").value() ==
          Approx(*own.measure("target D90")).epsilon(1e-3));
  }
  CHECK(sp::evaluate_plan(sp::load_case(folder.path("case.json")), plan).penalty() == Approx(plan.penalty()));
  CHECK(mentions(sp::evaluate_plan(gland, plan, {{"robustness", 2}}).json(), "\"trials\": 2"));
  CHECK(mentions(own.text(), "Conformity index"));
  own.write({.report = folder.path("b.html")});
  CHECK(mentions(text_of(folder.path("b.html")), "</html>"));

  CHECK_THROWS_AS(plan.write({.report = folder.path("same"), .rtplan = folder.path("same")}), sp::InputError);
  CHECK_THROWS_AS(sp::Implant(folder.path("missing.json")), sp::InputError);
  CHECK(folder.names().size() == 9);
}

TEST_CASE("replanning takes what is implanted off the case's limits, but not off those given to it") {
  const sp::Case gland = sp::load_case(kSmallCase, {{"max-seeds", 4}});
  const sp::Plan plan = sp::optimise(gland, {{"model", 2}, {"threads", 1}});
  REQUIRE(plan.seeds().size() == 4);
  std::vector<sp::PlacedSeed> done = plan.placed_seeds();
  done.resize(3);

  const sp::Plan rest = sp::replan(gland, plan, sp::Implant(done), {{"time-limit", 600}});
  CHECK(rest.seeds().size() == 1);
  CHECK(rest.penalty() == Approx(plan.penalty()));
  CHECK(mentions(rest.summary(), "seeds are kept"));
  CHECK(sp::Implant(rest).placed_seeds(gland).size() == 4);
  CHECK(sp::replan(gland, plan, sp::Implant(done), {{"max-seeds", 2}, {"time-limit", 600}}).seeds().size() == 2);

  done[0].xyz.z_mm = NAN;
  CHECK_THROWS_AS(sp::Implant{done}, sp::InputError);
}

TEST_CASE("a trade-off gives the best plan at each needle limit") {
  const sp::Case gland = sp::load_case(kSmallCase);
  const sp::Settings exactly = {{"model", 2}, {"time-limit", 600}, {"threads", 1}};
  const std::vector<sp::TradeoffPoint> points = sp::tradeoff(gland, {1, 2}, exactly);
  REQUIRE(points.size() == 2);
  CHECK(points[1].plan.penalty() < points[0].plan.penalty());
  CHECK(points[1].plan.penalty() == Approx(sp::optimise(gland.with({{"max-needles", 2}}), exactly).penalty()));
  CHECK_THROWS_AS(sp::tradeoff(gland, {2, 1}), sp::InputError);
}

TEST_CASE("a model is exported, and another solver's solution is scored") {
  const ScratchFolder folder;
  const sp::Case gland = sp::make_case(two_positions(), {{"prescription", 100}});
  sp::export_model(gland, folder.path("model"), {{"model", 2}, {"format", "mps"}, {"formulation", "tight"}});
  CHECK(mentions(text_of(folder.path("model")), "model 2, tight formulation"));
  CHECK_THROWS_AS(sp::export_model(gland, folder.path("model.lp"), {{"norm", 2}}), sp::InputError);

  seedplan::write_file(folder.path("peer.sol"), "x1 1\n");
  const sp::Implant solution(folder.path("peer.sol"));
  CHECK(solution.on_template(gland) == std::vector<sp::Seed>{{1, 0}});
  CHECK(sp::evaluate_plan(gland, solution, {{"model", 1}}).penalty() == 2);
}
