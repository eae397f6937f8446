#include "brachy/io/case_file.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/plan_file.hpp"
#include "brachy/io/plan_seeds.hpp"
#include "brachy/io/source_file.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/io/text/text_file.hpp"
#include "brachy/problem/problem.hpp"
#include "tests/support/refusal.hpp"
#include "tests/support/scratch_folder.hpp"

namespace seedplan {
namespace {

constexpr const char* kCaseFixture = SEEDPLAN_SOURCE_DIR "/tests/fixtures/case-v1.json";
constexpr const char* kPlanFixture = SEEDPLAN_SOURCE_DIR "/tests/fixtures/plan-v1.json";
constexpr const char* kSourceFixture = SEEDPLAN_SOURCE_DIR "/tests/fixtures/source-v1.json";

std::string fixture_with(const char* path, const std::string& old_text, const std::string& new_text) {
  std::string text = read_text_file(path);
  return text.replace(text.find(old_text), old_text.size(), new_text);
}

Case case_with(const std::string& old_text, const std::string& new_text, const Warn& warn = {}) {
  return parse_case(fixture_with(kCaseFixture, old_text, new_text), kCaseFixture, warn);
}

struct WarningLog {
  std::string text;
  Warn warn = [this](const std::string& line) { text += line + '\n'; };
  bool has(const char* part) const { return text.find(part) != std::string::npos; }
};

void check_version_1_case(const Case& input) {
  CHECK(input.prescription_gy == 100);
  const auto& iodine = std::get<SourceSeed>(input.seed_types.at(1).dose);
  CHECK(iodine.source == builtin_source("I125-6711"));
  CHECK((iodine.formalism == Formalism::tg43_2d && iodine.duration_h == 2000));
  // 0.635 U, a dose-rate constant of 1, an anisotropy factor of 0.95, and the mean life in hours.
  CHECK(make_seed_dose(input.seed_types.at(2))({10, 0, 0}) ==
        doctest::Approx(0.635 * 0.95 * 59.4 * 24 / std::numbers::ln2 / 100));
  CHECK(input.point_groups.at(0).lower_weight == PointValues{2});
  CHECK(input.point_groups.at(1).upper == PointValues{0.25, INFINITY});
  CHECK(input.point_groups.at(1).target == PointValues{0.1});
  CHECK(input.point_groups.at(1).name == "bulb");
  const ImplantRules& rules = input.rules;
  CHECK((rules.max_needles == 2 && rules.max_seeds == 3 && rules.min_seeds == 1 && rules.no_back_to_back));
  CHECK(rules.blocked_positions == std::vector{3});
  CHECK(input.frame.to_patient({1, 2, 3}) == Vec3{1, -3, 2});
  CHECK(input.needle_template.value().hole_name({10, 0}) == "a1.5");
  CHECK(input.anatomy.target.value().name == "Prostate");
  CHECK(volume_cc(input.anatomy.target.value()) == doctest::Approx(4));
  CHECK(volume_cc(input.anatomy.rectum.value()) == doctest::Approx(0.4));
  // Doses of 68, 90 and 68 Gy: 2 x 32 + 2 x 10 + 3 x 43, and 1 for one needle and two seeds.
  CHECK(plan_penalty(input, {ModelKind::least_deviation}, std::vector<Seed>{{0, 0}, {1, 0}}) == doctest::Approx(214));
}

TEST_CASE("a version 1 case keeps its meaning, also after being written again") {
  WarningLog log;
  const Case input = read_case_file(kCaseFixture, log.warn);
  check_version_1_case(input);
  check_version_1_case(parse_case(case_json(input).dump(), "elsewhere.json", log.warn));
  CHECK(log.text == "");
}

TEST_CASE("a version 1 plan keeps its meaning, also after being written again") {
  WarningLog log;
  const Case input = read_case_file(kCaseFixture);
  const SavedPlan first = read_plan_file(kPlanFixture, log.warn);
  const Plan plan{.model = first.model.value(), .seeds = seeds_on_template(first, input)};
  for (const SavedPlan& saved : {first, parse_plan(plan_json(input, plan, first.settings).dump(), "f", log.warn)}) {
    CHECK(saved.model.value().kind == ModelKind::least_deviation);
    CHECK(saved.prescription_gy == 100);
    CHECK(saved.settings ==
          Settings{{"goal", "target V100 >= 98"}, {"goal", "rectum D2cc <= 80"}, {"time-limit", "1"}});
    CHECK(seeds_on_template(saved, input, log.warn) == std::vector<Seed>{{0, 0}, {1, 0}});
    const std::vector<PlacedSeed> placed = placed_seeds(saved, input);
    REQUIRE(placed.size() == 3);
    CHECK(placed[0].xyz_mm == Vec3{0, 0, -5});
    CHECK(placed[2].xyz_mm == Vec3{0, 0, 10});
  }
  CHECK(log.text == "");
  const Plan worst{.model = {ModelKind::norm, INFINITY}};
  CHECK(std::isinf(parse_plan(plan_json(input, worst).dump(), "f").model.value().norm_q));
}

TEST_CASE("keys and names match in any letter case, and a slip names the right one") {
  check_version_1_case(case_with("\"prescription_gy\": 100", "// typed\n\"Prescription Gy\": \"100\""));
  check_version_1_case(case_with("\"contour\"", "\"Contour \", \"comment\": 1"));
  CHECK_REFUSED(case_with("\"lower\"", "\"lowr\""), "point_groups[0]: unknown key \"lowr\"; did you mean \"lower\"?");
  CHECK_REFUSED(case_with("max_needles", "max_needle"),
                "rules: unknown key \"max_needle\"; did you mean \"max_needles\"?");
  CHECK_REFUSED(case_with("\"contour\"", "\"contuor\""), "kind: unknown value \"contuor\"; did you mean \"contour\"?");
  WarningLog log;
  check_version_1_case(case_with("\"rules\"", "\"surgeon\": 1, \"rules\"", log.warn));
  CHECK(log.has("ignored the unknown key \"surgeon\""));
}

TEST_CASE("a case without a meaning is refused with the cause") {
  const std::vector<std::array<std::string, 3>> faults = {
      {"seedplan-case", "seedplan-plan", "its format is \"seedplan-plan\""},
      {"\"version\": 1", "\"version\": 2", "reads up to version 1"},
      {"\"prescription_gy\": 100", "\"prescription_gy\": 0", "prescription_gy: it must be more than 0"},
      {"\"weight\": 2", "\"weight\": -2", "point_groups[0].weight: -2 is negative"},
      {"\"weight\": 2", "\"weight\": \"inf\"", "must be finite"},
      {"\"weight\": 2", "\"weight\": [2]", "1 values for 2 points"},
      {"\"lower\": 1", "\"lower\": [1, 1.6]", "the lower bound 1.6 is above the upper bound 1.5"},
      {"[10, 0, 10]]", "[10, 0, 0.001]]", "positions 2 and 3 are duplicates"},
      {"[10, 0, 10]]", "[10, 0]]", "positions_mm[3]: expected a point [x, y, z], not a list of 2"},
      {"[10, 0, 10]]", "[10, 0, 1e30]]", "more than the limit of 100000"},
      {"[[0, 0, 0], [0, 0, 10], [10, 0, 0], [10, 0, 10]]", "[]", "no position"},
      {"[1, 10]", "[10, 1]", "seed_types[0]: the dose table's radii must rise"},
      {"[1, 10]", "[0, 10]", "a radius of the dose table is 0"},
      {"[1000, 10]", "[1000]", "one dose for each radius"},
      {"[1000, 10]", "[1000, -1]", "a dose of the dose table is -1"},
      {"I125-6711", "I125-9", "seed_types[1].source: unknown source"},
      {"\"dose_table\"", "\"strength_u\": 1, \"dose_table\"", "cannot go with a dose table"},
      {"[3]", "[4]", "a blocked position is 4"},
      {"\"max_seeds\": 3", "\"max_seeds\": 2.5", "expected a whole number"},
      {"\"type\": 0", "\"type\": 3", "the type of an implanted seed is 3"},
      {"[1, 0, 0]", "[2, 0, 0]", "axes must have length 1"},
      {"\"z_mm\": 10,", "\"z_mm\": 10, \"slab_mm\": [0, 11],", "overlap"},
      {"\"role\": \"rectum\"", "\"role\": \"target\"", "a second structure"}};
  for (const auto& fault : faults) CHECK_REFUSED(case_with(fault[0], fault[1]), fault[2]);
}

TEST_CASE("empty groups and outlines without an area are ignored with a warning") {
  WarningLog log;
  CHECK(case_with("[[0, 5, 0], [0, 0, 5]]", "[]", log.warn).point_groups.size() == 1);
  CHECK(log.has("point_groups[0]: the group has no points"));
  CHECK(!case_with("[10, 20], [0, 20]", "[20, 10]", log.warn).anatomy.rectum);
  CHECK(log.has("outlines without an area"));
}

TEST_CASE("centimetres, cGy and bounds in percent get warnings") {
  Case input = read_case_file(SEEDPLAN_SOURCE_DIR "/bench/cases/small-a.json");
  WarningLog log;
  warn_of_units(input, log.warn);
  CHECK(log.text == "");
  for (Vec3& position : input.positions_mm) position = 0.1 * position;
  input.prescription_gy = 14500;
  input.point_groups[0].lower = {90};
  warn_of_units(input, log.warn);
  CHECK(log.has("the positions span only 2 mm, which looks like centimetres"));
  CHECK(log.has("14500 Gy looks like cGy; did you mean 145?"));
  CHECK(log.has("a lower bound of 90 looks like Gy or percent"));
}

TEST_CASE("points come from a CSV file beside the case") {
  const ScratchFolder folder;
  write_file(folder.path("source-v1.json"), read_text_file(kSourceFixture));
  write_file(folder.path("contour.csv"), "x;y;z\n0;5,0;0\n0;0;5\n");
  write_file(folder.path("case.json"), fixture_with(kCaseFixture, "[[0, 5, 0], [0, 0, 5]]", "\"contour.csv\""));
  check_version_1_case(read_case_file(folder.path("case.json")));
}

TEST_CASE("a source file is checked, and its anisotropy factor follows from F where it has none") {
  const auto source_with = [](const char* old_text, const char* new_text) {
    return read_source(JsonField::parse(fixture_with(kSourceFixture, old_text, new_text), "f"));
  };
  CHECK_REFUSED(source_with("[0.1, 1, 5]", "[0.1, 5, 1]"), "radial_dose.radius_cm: the values must rise");
  CHECK_REFUSED(source_with("[1.05, 1, 0.4]", "[1.05, 1, 0]"), "radial_dose.value[2]: 0 is less than");
  CHECK_REFUSED(source_with("[0, 45, 90]", "[0, 0.78, 1.57]"), "in degrees");
  CHECK_REFUSED(source_with(", [1, 1]]", "]"), "2 rows for 3 angles");
  CHECK_REFUSED(source_with("half_life_days", "half_life"), "did you mean \"half_life_days\"?");
  // F averaged over the sphere, with the weight sin(theta).
  CHECK(source_with("\"anisotropy_factor\"", "\"_note\"")->anisotropy_factor.value.at(1) ==
        doctest::Approx(0.9).epsilon(0.01));
}

TEST_CASE("a start is matched by coordinates and dose, and every change is told") {
  Case input = read_case_file(kCaseFixture);
  input.frame = {};
  WarningLog log;
  const auto start = [&](const std::string& text) { return seeds_on_template(parse_plan(text, "f"), input, log.warn); };
  CHECK(start(R"({"seeds": [{"position": 2, "type": 1}]})") == std::vector<Seed>{{2, 1}});
  CHECK(start(R"({"seeds": [{"position": 0, "xyz_mm": [10, 0, 0]}]})") == std::vector<Seed>{{2, 0}});
  CHECK(start(R"({"seed_types": [{"source_file": ")" + std::string(kSourceFixture) +
              R"(", "strength_u": 0.635}], "seeds": [{"position": 1}]})") == std::vector<Seed>{{1, 2}});
  CHECK(log.text == "");

  CHECK(start("x,y,z,type\n0,0,5,1\n0,0,10,0\n50,0,0,0\n") == std::vector<Seed>{{0, 1}, {1, 0}});
  CHECK(log.has("f: 1 of its 3 seeds were moved"));
  CHECK(log.has("f: 1 of its 3 seeds were left out"));
  input.rules.max_seeds = 1;
  CHECK(start("position\n0\n2\n").size() == 2);
  CHECK(log.has("it will be changed to meet the rules: it has 2 seeds"));

  CHECK_REFUSED(start("position\n4\n"), "the case has only 4 positions");
  CHECK_REFUSED(start("position,type\n0,3\n"), "numbered from 0 to 2");
  CHECK_REFUSED(start("x,y,z\n90,0,0\n"), "is it for another case?");
}

}  // namespace
}  // namespace seedplan
