#include "brachy/physics/tg43.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <fstream>
#include <numbers>
#include <sstream>

#include "brachy/base/random.hpp"
#include "brachy/physics/seed_type.hpp"

namespace seedplan {
namespace {

double relative_error(double value, double right) { return std::abs(value / right - 1); }

double rate_at_angle(const Source& source, double r_cm, double theta_deg) {
  const double theta = theta_deg * std::numbers::pi / 180;
  return tg43::dose_rate_2d(source, r_cm * std::cos(theta), r_cm * std::sin(theta));
}

bool lacks_check_tables() { return !std::ifstream(SEEDPLAN_REFERENCE_DATA "/tg43/README.md"); }

/// The first three columns of a published table.
std::vector<std::array<double, 3>> check_table(const std::string& name) {
  std::ifstream file(SEEDPLAN_REFERENCE_DATA "/tg43/" + name);
  std::vector<std::array<double, 3>> rows;
  std::string line;
  std::getline(file, line);
  for (char comma = 0; std::getline(file, line);) {
    auto& row = rows.emplace_back();
    std::istringstream(line) >> row[0] >> comma >> row[1] >> comma >> row[2];
  }
  REQUIRE(rows.size() > 5);
  return rows;
}

TEST_CASE("tg43: the radial dose function follows the worked examples of TG-43U1S1") {
  CHECK(relative_error(tg43::radial_dose({{1, 2}, {1, 0.8}}, 1.5), 0.894) < 6e-4);
  CHECK(relative_error(tg43::radial_dose({{4, 5}, {0.510, 0.391}}, 6), 0.300) < 2e-3);
  CHECK(tg43::radial_dose({{1, 2}, {1, 0.8}}, 0.2) == 1);
  CHECK(tg43::radial_dose({{1, 2}, {1, 1.1}}, 50) == 1.1);
}

TEST_CASE("tg43: published dose rates") {
  const Source& iodine = *builtin_source("I125-6711");
  const Source& palladium = *builtin_source("pd103 200");
  CHECK(relative_error(tg43::dose_rate_1d(iodine, 0.5), 3.937) < 1e-3);
  CHECK(relative_error(tg43::dose_rate_1d(iodine, 3), 0.0643) < 1e-3);
  CHECK(relative_error(tg43::dose_rate_1d(palladium, 2), 0.0837) < 6e-3);
  CHECK(relative_error(rate_at_angle(*builtin_source("Cs131-CS1Rev2"), 0.25, 0), 29.3) < 3e-3);
  CHECK(relative_error(rate_at_angle(*builtin_source("Cs131-CS1Rev2"), 0.5, 170), 3.45) < 3e-3);
  CHECK(relative_error(tg43::dose_rate_2d(*builtin_source("Ir192-GammaMedPlus"), 1, 0), 0.70702) < 5e-4);
  CHECK(relative_error(tg43::dose_rate_2d(*builtin_source("Ir192-GammaMedPlus"), -1, 0), 0.505339) < 5e-4);
}

TEST_CASE("tg43: whole check tables" * doctest::skip(lacks_check_tables())) {
  const Source& iodine = *builtin_source("I125-6711");
  for (const auto& [r, rate, unused] : check_table("I125-6711/check_tableXV_1D.recalled.csv")) {
    CHECK(relative_error(tg43::dose_rate_1d(iodine, r), rate) < 0.0032);
  }
  for (const auto& [r, rate, unused] : check_table("Pd103-200/check_tableXV_1D.recalled.csv")) {
    CHECK(relative_error(tg43::dose_rate_1d(*builtin_source("Pd103-200"), r), rate) < 0.008);
  }
  for (const auto& [along, away, rate] : check_table("I125-6711/check_along_away.csv")) {
    if (std::hypot(along, away) <= 5) CHECK(relative_error(tg43::dose_rate_2d(iodine, along, away), rate) < 0.0165);
  }
  for (const auto& [r, ratio, unused] : check_table("I125-6711/check_Dolan2006_transverse.csv")) {
    if (r >= 0.5 && r <= 3) CHECK(relative_error(tg43::dose_rate_2d(iodine, 0, r) / 0.965, ratio) < 0.0125);
  }
  for (const auto& [r, theta, rate] : check_table("Cs131-CS1Rev2/check_tableXII_2D.csv")) {
    CHECK(relative_error(rate_at_angle(*builtin_source("Cs131-CS1Rev2"), r, theta), rate) < 0.003);
  }
  for (const auto& [along, away, rate] : check_table("Ir192-GammaMedPlus/check_along_away.csv")) {
    if (along == 0 && away == 0) continue;
    CHECK(relative_error(tg43::dose_rate_2d(*builtin_source("Ir192-GammaMedPlus"), along, away), rate) < 0.0006);
  }
}

TEST_CASE("tg43: each source's 1D factor agrees with its 2D table") {
  for (const auto& source : builtin_sources()) {
    CAPTURE(source->name);
    CHECK(tg43::radial_dose(source->radial_dose, 1) == doctest::Approx(1));
    const RadialTable derived = tg43::derive_anisotropy_factor(*source);
    for (std::size_t i = 0; i < derived.value.size(); ++i) {
      const double r = derived.radius_cm[i];
      if (r >= 0.5)
        CHECK(relative_error(tg43::dose_rate_1d(*source, r) / tg43::dose_rate_2d(*source, 0, r), derived.value[i]) <
              0.005);
    }
  }
}

TEST_CASE("seed dose: permanent and temporary implants") {
  const auto iodine = builtin_source("I125-6711");
  const auto gy_at_1_cm = [&](std::optional<double> hours) {
    return make_seed_dose(make_seed_type({iodine, 1, Formalism::tg43_1d, hours}))({6, 0, 8});
  };
  CHECK(gy_at_1_cm({}) == doctest::Approx(18.74).epsilon(3e-4));
  CHECK(gy_at_1_cm(59.4 * 24) == doctest::Approx(gy_at_1_cm({}) / 2));
  CHECK(relative_error(gy_at_1_cm(0.01), 0.01 * 0.965 * 0.944 / 100) < 1e-3);
}

TEST_CASE("seed dose: the fast lookup stays within 0.05% of the formula, and finite inside the seed") {
  Random random(1);
  for (const auto& source : builtin_sources()) {
    CAPTURE(source->name);
    const SeedDose dose = make_seed_dose(make_seed_type({source, 1}));
    double worst = 0;
    for (int i = 0; i < 20000; ++i) {
      const double r_mm = std::exp(random.uniform(-3, 6));
      const double right = tg43::dose_rate_1d(*source, r_mm / 10) * tg43::effective_hours(*source, {}) / 100;
      worst = std::max(worst, relative_error(dose({0, r_mm, 0}), right));
    }
    CHECK(worst < 5e-4);
    CHECK(dose({}) == doctest::Approx(dose({0, 0, 0.9})));
    if (source->anisotropy.value.empty()) continue;
    const SeedDose line = make_seed_dose(make_seed_type({source, 1, Formalism::tg43_2d}));
    for (const double z : {0.0, 1.0, source->active_length_cm * 5, 2.3}) CHECK(line({0, 0, z}) < 20 * dose({}));
    CHECK(line({0, 0, 10}) < 0.95 * line({10, 0, 0}));
  }
}

TEST_CASE("seed dose: the 2D grid stays within 0.5% of the formula from 5 mm to 5 cm") {
  Random random(2);
  std::vector<Vec3> points{{0, 0, 5}, {0, 0, -10}, {300, 0, 0}, {0, 0, -300}};
  while (points.size() < 20000) {
    const Vec3 direction{random.normal(), random.normal(), random.normal()};
    points.push_back(random.uniform(5, 50) / length(direction) * direction);
  }
  for (const auto& source : builtin_sources()) {
    if (source->anisotropy.value.empty()) continue;
    CAPTURE(source->name);
    const SeedType type = make_seed_type({source, 1, Formalism::tg43_2d});
    const SeedDose exact = make_seed_dose(type);
    std::vector<double> dose_gy(points.size());
    make_seed_dose_adder(type)({}, points, dose_gy);
    double worst = 0;
    double mean = 0;
    for (std::size_t p = 0; p < points.size(); ++p) {
      worst = std::max(worst, relative_error(dose_gy[p], exact(points[p])));
      mean += relative_error(dose_gy[p], exact(points[p])) / 20000;
    }
    CHECK(worst < 5e-3);
    CHECK(mean < 1e-3);
  }
}

TEST_CASE("seed dose: a table is linear in dose times r squared") {
  const SeedType type{"", DoseTable{{1, 2, 2.0001, 10}, {100, 50, 20, 1}}};
  const SeedDose dose = make_seed_dose(type);
  CHECK(dose({}) == 100);
  CHECK(dose({2, 0, 0}) == 50);
  CHECK(dose({0, 1.5, 0}) == doctest::Approx(150 / 2.25).epsilon(1e-14));
  CHECK(dose({0, 0, 2.0001}) == doctest::Approx(20).epsilon(1e-14));
  CHECK(dose({0, 0, 1000}) == doctest::Approx(1e-4).epsilon(1e-14));
  CHECK(make_seed_dose({"", DoseTable{{5}, {8}}})({10, 0, 0}) == 2);

  const std::vector<Vec3> points{{1, 1, 1}, {5, 0, 3}, {400, 0, 0}};
  std::vector<double> total(points.size(), 1);
  make_seed_dose_adder(type)({1, 1, 1}, points, total);
  for (std::size_t p = 0; p < points.size(); ++p)
    CHECK(relative_error(total[p] - 1, dose(points[p] - Vec3{1, 1, 1})) < 1e-5);
}

TEST_CASE("seed types: strengths, durations and warnings") {
  const auto iodine = builtin_source("I125-6711");
  CHECK(parse_strength("0.5", *iodine) == 0.5);
  CHECK(parse_strength(" 0.4 mCi", *iodine) == doctest::Approx(0.508));
  for (const char* wrong : {"", "0", "-1", "nan", "inf", "0.5 Bq", "0,5", "1.7e308mCi"})
    CHECK_THROWS_AS(parse_strength(wrong, *iodine), InputError);
  CHECK_THROWS_AS(parse_strength("1mCi", *builtin_source("Pd103-200")), InputError);
  CHECK(parse_duration("3 d") == 72);
  CHECK(parse_duration("30min") == 0.5);
  for (const char* wrong : {"2 weeks", "1e308d", "5e-324min"}) CHECK_THROWS_AS(parse_duration(wrong), InputError);
  CHECK_THROWS_AS(builtin_source("I125"), InputError);
  CHECK_THROWS_AS(make_seed_type({builtin_source("Au198"), 1, Formalism::tg43_2d}), InputError);

  const auto warnings_of = [](const SourceSeed& seed) {
    std::string all;
    make_seed_type(seed, [&](const std::string& doubt) { all += doubt; });
    return all;
  };
  CHECK(warnings_of({iodine, 1}).empty());
  CHECK(warnings_of({builtin_source("Au198"), 1}).find("unconfirmed") != std::string::npos);
  CHECK(warnings_of({builtin_source("Ir192-GammaMedPlus"), 1}).find("duration") != std::string::npos);
}

}  // namespace
}  // namespace seedplan
