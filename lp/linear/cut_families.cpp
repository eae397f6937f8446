#include "lp/linear/cut_families.hpp"

#include <array>

#include "lp/linear/cuts.hpp"

namespace seedplan {
namespace {

bool adds_over_points(const Problem& problem) { return problem.objective().traits().adds_over_points; }

constexpr std::array kCutFamilies{
    CutFamily{"hot-spot cuts", adds_over_points, hot_spot_cuts},
    CutFamily{"surplus cuts", adds_over_points, surplus_cuts},
};

}  // namespace

std::span<const CutFamily> cut_families() { return kCutFamilies; }

}  // namespace seedplan
