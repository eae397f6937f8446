#include "brachy/evaluation/goal.hpp"

#include <doctest/doctest.h>

#include <numeric>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

TEST_CASE("goals: clinicians' spellings give one goal") {
  const std::vector<std::pair<std::string, std::string>> spellings{
      {"target V100 >= 98", "target V100 >= 98%"},
      {"  target  v100%>98 % ", "target V100 >= 98%"},
      {"target: V100 ≥ 97,5", "target V100 >= 97.5%"},
      {"rectum D2 cc ≤ 145Gy", "rectum D2cc <= 145 Gy"},
      {"rectum D0.1cm3 < 20000 cGy", "rectum D0.1cc <= 200 Gy"},
      {"rectum V145Gy <= 1.3 ml", "rectum V145Gy <= 1.3 cc"},
      {"Bladder neck Dmax <= 150", "Bladder neck Dmax <= 150%"},
      {"<b> mean <= 50", "<b> Dmean <= 50%"},
  };
  for (const auto& [typed, meant] : spellings) {
    CHECK(parse_goal(typed).text() == meant);
    CHECK(parse_goal(meant).text() == meant);
  }
}

TEST_CASE("goals: an error names the cause and gives an example") {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"", "no >= or <="},
      {"target V100 = 98", "no >= or <="},
      {"V100 >= 98", "no structure"},
      {"target >= 98", "not a metric"},
      {"target X100 >= 98", "not a metric"},
      {"target V100 >=", "not an amount"},
      {"target V100 >= -1", "not an amount"},
      {"target D90 >= 14,500 cGy", "not an amount"},
      {"target V100 >= 98 Gy", "not a unit of volume"},
      {"target D90 >= 2 cc", "not a unit of dose"},
      {"target D2oz <= 80", "not a unit of volume"},
      {"target V100 >= 980", "over 100%"},
  };
  for (const auto& [typed, cause] : faults) {
    std::string message;
    try {
      parse_goal(typed);
    } catch (const InputError& error) {
      message = error.what();
    }
    CAPTURE(message);
    CHECK(message.find(cause) != std::string::npos);
    CHECK(message.find("write it like") != std::string::npos);
  }
  CHECK_THROWS_AS(parse_measure("rectum D2cc cGy"), InputError);
}

TEST_CASE("goals: metrics of a known histogram") {
  std::vector<double> dose_gy(200);
  std::iota(dose_gy.begin(), dose_gy.end(), 1);
  const Dvh dvh(dose_gy, std::vector<double>(200, 0.125));
  const auto value = [&](const char* text) { return parse_measure(text).metric.value(dvh, 50); };
  CHECK(value("a V100") == 75.5);
  CHECK(value("a V101Gy cc") == 12.5);
  CHECK(value("a V500") == 0);
  CHECK(value("a D50 Gy") == 101);
  CHECK(value("a D2cc") == 370);
  CHECK(value("a D2 cc Gy") == 185);
  CHECK(value("a D99cc Gy") == 1);
  CHECK(value("a Dmin Gy") == 1);
  CHECK(value("a Dmax Gy") == 200);
  CHECK(value("a Dmean Gy") == 100.5);

  const DvhCorner corner = corner_of(parse_goal("rectum D2cc <= 80"), 20, 150).value();
  CHECK(corner.dose_gy == 120);
  CHECK(corner.share == 0.1);
}

TEST_CASE("goals: structures by role, name or number") {
  const Slice square{0, -1, 1, {{{0, 0}, {9, 0}, {9, 9}, {0, 9}}}};
  const Anatomy anatomy{.target = Structure{1, "Prostate", {square}},
                        .others = {{4, "DIL", {square}}, {5, "dil", {square}}, {6, "Empty", {}}}};
  CHECK(find_structure(anatomy, "TARGET") == &*anatomy.target);
  CHECK(find_structure(anatomy, "prostate") == &*anatomy.target);
  CHECK(find_structure(anatomy, "5") == &anatomy.others[1]);
  CHECK(find_structure(anatomy, "rectum") == nullptr);
  CHECK(find_structure(anatomy, "Empty") == nullptr);
  CHECK_THROWS_AS(find_structure(anatomy, "DIL"), InputError);
  CHECK_THROWS_AS(find_structure(anatomy, "bladder"), InputError);
}

}  // namespace
}  // namespace seedplan
