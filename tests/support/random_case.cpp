#include "tests/support/random_case.hpp"

#include <algorithm>
#include <array>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"
#include "brachy/io/case_file.hpp"

namespace seedplan::testing {
namespace {

SeedType seed_type(double strength) {
  return {"test", DoseTable{{1, 2.5, 5, 10, 40},
                            {670 * strength, 150 * strength, 40 * strength, 9.4 * strength, 0.3 * strength}}};
}

// A place and its mirror images.
std::vector<Vec3> images_of(Vec3 place, int mirrors) {
  std::vector<Vec3> images{place};
  if (mirrors > 0 && place.x != 0) images.push_back({-place.x, place.y, place.z});
  for (std::size_t i = 0, count = images.size(); mirrors > 1 && place.y != 0 && i < count; ++i) {
    images.push_back({images[i].x, -place.y, place.z});
  }
  return images;
}

void add_positions(Case& input, int count, int mirrors, Random& random) {
  for (int tries = 0; tries < 200 && std::ssize(input.positions_mm) < count; ++tries) {
    const Vec3 place{5.0 * (random.below(3) - 1), 5.0 * (random.below(3) - 1), 5.0 * random.below(3)};
    const std::vector<Vec3> images = images_of(place, mirrors);
    if (std::ranges::count(input.positions_mm, place) == 0 &&
        std::ssize(input.positions_mm) + std::ssize(images) <= count) {
      input.positions_mm.insert(input.positions_mm.end(), images.begin(), images.end());
    }
  }
}

void add_group(Case& input, PointKind kind, int count, double lower, double upper, int mirrors, bool variety,
               Random& random) {
  PointGroup group{.kind = kind};
  const bool open_above = variety && random.below(4) == 0;
  for (int i = 0; i < count; ++i) {
    const Vec3 near = input.positions_mm[random.below(static_cast<int>(input.positions_mm.size()))];
    const Vec3 place = near + Vec3{random.uniform(-4, 4), random.uniform(-4, 4), random.uniform(-1, 1)};
    const double lower_weight = random.below(8) == 0 ? 0 : random.uniform(0.2, 3);
    const double upper_weight = random.below(2) == 0 ? lower_weight : random.uniform(0.2, 3);
    for (const Vec3& image : images_of(place, mirrors)) {
      group.points_mm.push_back(image);
      group.lower.push_back(lower);
      if (!open_above) group.upper.push_back(upper);
      if (!variety || kind == PointKind::urethra) continue;
      group.lower_weight.push_back(lower_weight);
      group.upper_weight.push_back(upper_weight);
    }
  }
  input.point_groups.push_back(std::move(group));
}

void put_bounds_on_a_plan(Case& input, Random& random) {
  const SeedDose dose_at = make_seed_dose(input.seed_types.front());
  std::vector<Vec3> seeds;
  std::ranges::copy_if(input.positions_mm, std::back_inserter(seeds), [&](Vec3) { return random.below(2) == 0; });
  for (PointGroup& group : input.point_groups) {
    for (std::size_t p = 0; p < group.upper.size(); ++p) {
      double dose = 0;
      for (const Vec3& seed : seeds) dose += dose_at(group.points_mm[p] - seed) / input.prescription_gy;
      // Exactly on the bound, or just inside or outside the tolerance.
      const double miss = std::array{0.0, 0.0, 0.9, 1.1}[random.below(4)] * kDoseToleranceGy / input.prescription_gy;
      const bool at_lower = random.below(2) == 0;
      group.lower[p] = at_lower ? dose + miss : 0.7 * dose;
      group.upper[p] = std::max(at_lower ? 1.3 * dose : dose - miss, group.lower[p]);
    }
  }
}

void add_loading_rules(ImplantRules& rules, Random& random) {
  if (random.below(2) == 0) rules.strand_pitch_mm = random.below(3) == 0 ? 10 : 5;
  if (random.below(3) == 0) rules.mirror_x_mm = random.below(4) == 0 ? 2.5 : 0;
  if (random.below(4) == 0) rules.max_seeds_per_needle = 1 + random.below(2);
  if (random.below(4) == 0) rules.min_needle_distance_mm = std::array{6.0, 7.5, 10.5}[random.below(3)];
}

void add_rules(Case& input, bool symmetric, Random& random) {
  const auto sometimes = [&] { return random.below(3) == 0; };
  for (;;) {
    ImplantRules& rules = input.rules = {};
    if (sometimes()) rules.max_needles = 1 + random.below(4);
    if (sometimes()) rules.max_seeds = 2 + random.below(5);
    if (sometimes()) rules.min_seeds = random.below(6);
    if (sometimes()) rules.min_seeds_per_needle = 2;
    rules.no_back_to_back = sometimes();
    if (sometimes()) rules.needle_cost = std::array{1.0, 0.4, 30.0}[random.below(3)];
    if (sometimes()) rules.seed_cost = std::array{1.0, 0.3, 10.0}[random.below(3)];
    if (sometimes() && !symmetric)
      rules.blocked_positions = {random.below(static_cast<int>(input.positions_mm.size()))};
    if (random.below(2) == 0) add_loading_rules(rules, random);
    try {
      make_layout(input).feasible_selection();
      return;
    } catch (const InfeasibleError&) {
      continue;
    }
  }
}

void visit_plans(const Problem& problem, int column, Selection& chosen, std::vector<std::vector<double>>& doses,
                 const std::function<void(const Selection&, double)>& visit) {
  const std::size_t seeds = chosen.size();
  const Layout& layout = problem.layout();
  if (!layout.broken_rule(chosen)) visit(chosen, problem.objective().penalty(doses[seeds]) + layout.cost(chosen));
  for (; column < problem.columns(); ++column) {
    std::ranges::transform(doses[seeds], problem.column(column), doses[seeds + 1].begin(), std::plus{});
    chosen.push_back(column);
    visit_plans(problem, column + 1, chosen, doses, visit);
    chosen.pop_back();
  }
}

}  // namespace

Case random_loading_case(std::uint64_t seed) {
  Random random(seed, 2);
  Case input{.name = "loading", .prescription_gy = 160, .seed_types = {seed_type(random.uniform(0.8, 1.6))}};
  if (random.below(5) == 0) input.seed_types.push_back(seed_type(random.below(2) == 0 ? 1.2 : 0.6));
  const int holes = input.seed_types.size() > 1 ? 2 : 2 + random.below(3);
  const int planes = 14 / holes / static_cast<int>(input.seed_types.size());
  for (int hole = 0; hole < holes; ++hole) {
    for (int plane = 0; plane < planes; ++plane)
      input.positions_mm.push_back({5.0 * hole - 2.5 * (holes - 1), 0, 5.0 * plane});
  }
  const int mirrors = random.below(2);
  add_group(input, PointKind::contour, 6, 1, 1.5, mirrors, false, random);
  add_group(input, PointKind::uniformity, 12, 1, 1.5, mirrors, false, random);
  if (random.below(4) == 0) input.point_groups.back().displacement = {{}, static_cast<std::uint32_t>(seed)};
  ImplantRules& rules = input.rules;
  if (random.below(3) > 0) rules.strand_pitch_mm = random.below(2) == 0 ? 10 : 5;
  if (random.below(2) == 0) rules.mirror_x_mm = random.below(4) == 0 ? 2.5 : 0;
  if (random.below(3) == 0) rules.max_seeds_per_needle = 1 + random.below(3);
  if (random.below(3) == 0) rules.min_needle_distance_mm = random.below(2) == 0 ? 6 : 10.5;
  if (random.below(3) == 0) rules.min_seeds_per_needle = 2;
  if (random.below(3) == 0) rules.min_seeds = 1 + random.below(8);
  if (random.below(3) == 0) rules.max_seeds = rules.min_seeds + 1 + random.below(2);
  if (random.below(3) == 0) rules.max_needles = 1 + random.below(3);
  if (random.below(4) == 0) rules.blocked_positions = {random.below(holes * planes)};
  rules.no_back_to_back = !rules.strand_pitch_mm && random.below(2) == 0;
  return input;
}

Case random_case(std::uint64_t seed, const CaseRecipe& recipe) {
  Random random(seed);
  const bool symmetric = recipe.shape == Shape::mirrored || recipe.shape == Shape::nearly_mirrored;
  const int mirrors = symmetric ? 1 + random.below(2) : 0;
  Case input{.name = "random", .prescription_gy = 160};
  input.seed_types.push_back(seed_type(random.uniform(1.2, 2.2)));
  if (recipe.variety && random.below(2) == 0) {
    input.seed_types.push_back(random.below(3) == 0 ? input.seed_types.front() : seed_type(random.uniform(0.5, 3)));
  }
  const int most = recipe.most_columns / static_cast<int>(input.seed_types.size());
  add_positions(input, most - random.below(most / 2), mirrors, random);
  const int share = 1 << mirrors;
  add_group(input, PointKind::rectum, 1, 0, 0.78, mirrors, recipe.variety, random);
  add_group(input, PointKind::urethra, 1, 0.9, 1.1, mirrors, recipe.variety, random);
  add_group(input, PointKind::contour, 8 / share, 1, 1.5, mirrors, recipe.variety, random);
  add_group(input, PointKind::uniformity, (12 + random.below(24)) / share, 1, 1.5, mirrors, recipe.variety, random);
  if (recipe.shape == Shape::nearly_mirrored) input.point_groups.back().points_mm.front().x += random.uniform(0.5, 2);
  if (recipe.shape == Shape::on_bounds) put_bounds_on_a_plan(input, random);
  if (recipe.variety && recipe.shape == Shape::irregular && random.below(2) == 0) {
    input.implanted.push_back({{random.uniform(-5, 5), random.uniform(-5, 5), 5}, 0});
  }
  if (recipe.rules) add_rules(input, symmetric, random);
  return input;
}

CaseRecipe mixed_recipe(int index, int most_columns) {
  Random random(index, 1);
  return {most_columns, static_cast<Shape>(random.below(4)), random.below(2) == 0, random.below(2) == 0};
}

Model mixed_model(int index) {
  constexpr std::array kNorms{1.0, 1.5, 2.0, 3.0, 20.0, std::numeric_limits<double>::infinity()};
  if (index % 3 == 2) return {ModelKind::norm, kNorms[index / 3 % kNorms.size()]};
  return {index % 3 == 0 ? ModelKind::most_bounds_met : ModelKind::least_deviation};
}

void for_each_plan(const Problem& problem, const std::function<void(const Selection&, double)>& visit) {
  Selection chosen;
  std::vector<std::vector<double>> doses(problem.columns() + 1, std::vector<double>(problem.points()));
  visit_plans(problem, 0, chosen, doses, visit);
}

Optimum enumerated_optimum(const Problem& problem) {
  Optimum best;
  for_each_plan(problem, [&](const Selection& selection, double penalty) {
    if (penalty < best.penalty) best = {selection, penalty};
  });
  return best;
}

Case benchmark_case(const std::string& name) {
  return read_case_file(SEEDPLAN_SOURCE_DIR "/bench/cases/" + name + ".json");
}

}  // namespace seedplan::testing
