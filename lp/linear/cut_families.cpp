#include "lp/linear/cut_families.hpp"

#include <array>
#include <utility>

#include "lp/linear/cuts.hpp"

namespace seedplan {
namespace {

template <class Cuts>
Separator separator_of(const Problem& problem, std::shared_ptr<const Variables> variables) {
  return std::bind_front(&Cuts::separate, std::make_shared<const Cuts>(problem, std::move(variables)));
}

constexpr std::array kCutFamilies{
    CutFamily{"hot-spot cuts", [](const Problem& problem) { return problem.objective().traits().adds_over_points; },
              separator_of<HotSpotCuts>},
};

}  // namespace

std::span<const CutFamily> cut_families() { return kCutFamilies; }

}  // namespace seedplan
