#include "lp/io/peer_solution.hpp"

#include <doctest/doctest.h>

#include <ostream>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

/// Ten positions and two seed types: x0 to x19.
std::vector<Seed> seeds_in_solution(std::string_view text) {
  Case input;
  input.positions_mm.resize(10);
  input.seed_types.resize(2);
  return parse_peer_solution(text, input, "a.sol");
}

TEST_CASE("each solver's solution file gives the same seeds") {
  for (const std::string_view text : {
           // Cbc, which marks a value that is slightly out of bounds
           "Stopped on time - objective value 7.0\n      3 x3   1   -2.5\n** 9 x14  1.0000001  0\n 21 y0  1  1\n",
           // HiGHS
           ("Model status\nOptimal\n\n# Primal solution values\nFeasible\nObjective 7\n# Columns 3\nx2 -0\nx3 1\n"
            "x14 0.9999999\n# Rows 1\nlo0 3.5\n\n# Dual solution values\nFeasible\n# Columns 3\nx2 17.5\n"),
           // SCIP
           "solution status: optimal solution found\nobjective value:   7\nx14   1 \t(obj:0)\nx3   1 \t(obj:0)\n",
           // Gurobi, with Windows line ends
           "# Solution for model seedplan\r\n# Objective value = 7\r\nx2 1e-09\r\nx3 1\r\nx14 1\r\n",
           // HiGHS's table, from a MIP and with a basis
           ("Columns\n    Index Status   Lower   Upper   Primal   Dual  Type   Name\n  0   0  1  -0  Integer  x2\n"
            "  1   0  1  1  Integer  x3\n  2  UB  0  1  1  -4  x14\nRows\n  0  145  inf  156.9  lo0\n\n"
            "Model status: Optimal\n\nObjective value: 7\n"),
           // HiGHS's improving solutions, of which the last counts
           "Objective 20\n# Columns -2\nx2 1 2\nx3 1 3\nObjective 7\n# Columns -2\nx3 1 3\n \nx14 1 14\n",
           // CPLEX's pool, of which the best counts
           ("<?xml version = \"1.0\"?>\n<CPLEXSolutions>\n<header\n objectiveValue=\"9\"/>\n"
            "<variables>\n <variable name=\"x3\" index=\"0\" value=\"0\"/>\n</variables>\n"
            "<header\n objectiveValue=\"7\"/>\n<quality\n maxIntInfeas=\"0\"/>\n<variables>\n"
            " <variable name=\"x3\" index=\"0\" value=\"1\"/>\n <variable name=\"x14\" index=\"1\" value=\"1\"/>\n"
            "</variables>\n"),
           // GLPK, from the AMPL model
           ("Status:     INTEGER OPTIMAL\nObjective:  penalty = 7 (MINimum)\n"
            "   1 x[2]  *  0  0  1\n   2 x[3]  *  1  0  1\n   3 x[14] *  1  0  1\n"),
           // AMPL's display
           "x [*] :=\n 2 0    3 1\n14 1\n;\n",
       }) {
    CAPTURE(text);
    CHECK(is_peer_solution(text));
    CHECK((seeds_in_solution(text) == std::vector<Seed>{{3, 0}, {4, 1}}));
    CHECK(stated_objective(text).value_or(7) == 7);
  }
}

TEST_CASE("a sparse solution without seed variables is the empty plan") {
  CHECK(seeds_in_solution("Optimal - objective value 9\n  20 y0  1  1\n").empty());
}

TEST_CASE("a solution that is no plan of the case is refused with its cause") {
  const auto refused = [](std::string_view text, const char* cause) {
    CHECK_THROWS_WITH_AS(seeds_in_solution(text), doctest::Contains(cause), InputError);
  };
  refused("Stopped on time (no integer solution - continuous used) - objective value 3\n0 x0 1 0\n", "found no plan");
  refused("Infeasible - objective value 0\n", "found no plan");
  refused("Model status\nTime limit reached\n\n# Primal solution values\nNone\n", "found no plan");
  refused("x3 0.5\n", "a.sol: x3 is 0.5");
  refused("x3 nan\n", "x3 is nan");
  refused("x3 1\nx4", "x4 has no readable value");
  refused("x20 1\n", "another case");
  refused("x3 1\nx3 0\n", "both 0 and 1");
  refused("x3 1\nx13 1\n", "share position 3");
  refused("Optimal - objective value 9\n 0 X0000000 1 0\n 6 X0000006 1 0\n", "own names");
  refused("Optimal - objective value 9\n", "no seed variable");
  refused("c Objective:  penalty = 9 (MINimum)\ns mip 0 20 o 9\nj 1 1\nj 2 0\ne o f\n", "without naming them");
  refused("Optimal - objective value 9\n 0 x1 1 0\nOptimal - objective value 8\n 0 x2 1 0\n", "2 solutions");
  refused("x3 1\nx4 1\nx3 1\n", "listed twice");
  refused("Objective 7\n# Columns 20\nx0 1\nx1 0\n", "cut short");
  refused("x [*] :=\n 2 0    3 1\n", "cut short");
  refused("<variables>\n <variable name=\"x3\" value=\"1\"/>\n", "cut short");
  refused("Columns\n" + std::string(500, ' ') + "\n 0  0  1  Integer  x2\nRows\nModel status: Infeasible\n",
          "found no plan");
  refused("some notes\n", "no seed variable");
}

TEST_CASE("plan files and seed lists are not taken for solutions") {
  CHECK_FALSE(is_peer_solution("{\"comment\": \"objective value\",\n\"seeds\": []}"));
  CHECK_FALSE(is_peer_solution("x,y,z\n1,2,3\n"));
  CHECK_FALSE(is_peer_solution("x\ty\tz\n1\t2\t3\n"));
  CHECK_FALSE(is_peer_solution("Objective: cover the apex\nx;y;z\n1;2;3\n"));
  CHECK_FALSE(is_peer_solution("Objective value 12\nx_mm,y_mm,z_mm\n1,2,3\n"));
  CHECK_FALSE(is_peer_solution(""));
}

}  // namespace
}  // namespace seedplan
