#pragma once

#include "brachy/base/work.hpp"
#include "brachy/problem/problem.hpp"
#include "lp/model/domain.hpp"

namespace seedplan {

/// Narrows the range for a region's seed count, or adds one.
void limit_count(Domain& domain, std::span<const int> columns, int least, int most);

/// Draws the consequences of the implant rules and the count limits. False where the domain holds no plan.
bool propagate_rules(const Layout& layout, Domain& domain);

/// The needle and seed costs that every plan of the domain pays.
double settled_cost(const Layout& layout, const Domain& domain);

/// Bounds each point's dose between that of the fixed seeds and that of all seeds not ruled out. Probing also
/// fixes each seed whose presence or absence alone would reach the cutoff.
Proof propagate_doses(const Problem& problem, const Domain& domain, double cutoff, bool probing, WorkMeter& meter);

}  // namespace seedplan
