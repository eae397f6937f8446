#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include "brachy/problem/problem.hpp"

namespace seedplan::testing {

// Sanitizers slow the tests on random problems tenfold, and a sample runs the same code.
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
inline constexpr int kStride = 13;
#else
inline constexpr int kStride = 1;
#endif

enum class Shape {
  irregular,
  mirrored,         ///< Exactly symmetric about x = 0, and for some seeds about y = 0 too.
  nearly_mirrored,  ///< The same but for one point.
  on_bounds,        ///< Many bounds equal the doses of one plan exactly.
};

struct CaseRecipe {
  int most_columns = 12;
  Shape shape = Shape::irregular;
  bool rules = false;    ///< Random implant rules and costs, which some plan meets.
  bool variety = false;  ///< Two seed types, weights for each point and side, missing bounds, implanted seeds.
};

Case random_case(std::uint64_t seed, const CaseRecipe& recipe);
/// A row of a few long needles with random loading rules, which may conflict.
Case random_loading_case(std::uint64_t seed);
/// Cycles through the shapes, rules and variety.
CaseRecipe mixed_recipe(int index, int most_columns);
/// Cycles through Models 1 and 2 and the norms 1, 1.5, 2, 3, 20 and infinity.
Model mixed_model(int index);

/// Calls `visit` with every plan that meets the rules, and its penalty.
void for_each_plan(const Problem& problem, const std::function<void(const Selection&, double)>& visit);

struct Optimum {
  Selection selection;
  double penalty = std::numeric_limits<double>::infinity();
};
Optimum enumerated_optimum(const Problem& problem);

Case benchmark_case(const std::string& name);

}  // namespace seedplan::testing
