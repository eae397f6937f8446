#include "solver/tree/nodes/proof_data.hpp"

namespace seedplan {

ProofData::ProofData(const Problem& source, const Techniques& chosen, std::span<const int> mirror_partner,
                     const std::optional<Selection>& known_plan, WorkMeter& meter)
    : problem(source),
      techniques(chosen),
      symmetry(chosen.symmetry ? find_symmetry(source, meter) : Symmetry{}),
      regions(source.layout(), mirror_partner),
      clipped(source),
      audit(known_plan ? Audit(source, symmetry, *known_plan) : Audit()) {
  constexpr int kRun = 512;
  for (int first = 0; first < clipped.points && !meter.interrupted(); first += kRun) {
    const int end = std::min(first + kRun, clipped.points);
    clipped.fill_points(first, end);
    meter.charge(4.0 * (end - first) * problem.columns());
  }
}

Node ProofData::root() const {
  const Layout& layout = problem.layout();
  Node node{.domain = whole_domain(layout), .symmetries = symmetry.all()};
  for (const int column : symmetry.repeated_columns) node.domain.state[column] = Fixed::off;
  if (layout.min_seeds > 0 || layout.max_seeds < layout.columns()) {
    node.domain.limits.push_back({regions.all_columns, layout.min_seeds, layout.max_seeds});
  }
  return node;
}

}  // namespace seedplan
