#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "brachy/case/case.hpp"
#include "brachy/case/plan.hpp"

namespace seedplan {

/// Whether the text is a general solver's solution file, as opposed to a plan file or a CSV of seeds.
bool is_peer_solution(std::string_view text);

/// The seeds in a solution of an exported model of `input`, as Cbc, HiGHS, SCIP, GLPK, Gurobi, CPLEX or AMPL write
/// it. Throws InputError, naming `file`, where it holds no plan, a fractional one, one for a larger case, or
/// is not understood whole.
std::vector<Seed> parse_peer_solution(std::string_view text, const Case& input, const std::string& file);

/// The objective that the solver gives for that solution, where it does.
std::optional<double> stated_objective(std::string_view text);

}  // namespace seedplan
