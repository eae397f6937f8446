#include "solver/runtime/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "brachy/base/errors.hpp"

namespace seedplan {
namespace {

struct Technique {
  TechniqueInfo info;
  std::function<void(Techniques&, int)> set;
};

Technique toggle(std::string name, bool Techniques::*member, std::string help) {
  return {{std::move(name), {"on", "off"}, std::move(help)},
          [member](Techniques& techniques, int choice) { techniques.*member = choice == 0; }};
}

// The choices are in the order of the enumeration's values.
template <class Enum>
Technique choice(std::string name, Enum Techniques::*member, std::vector<std::string> choices, std::string help) {
  return {{std::move(name), std::move(choices), std::move(help)},
          [member](Techniques& techniques, int index) { techniques.*member = static_cast<Enum>(index); }};
}

const std::vector<Technique>& table() {
  static const std::vector<Technique> techniques = {
      toggle("proof", &Techniques::proof, "Bound the penalty; off gives all the time to the search for plans"),
      toggle("symmetry", &Techniques::symmetry, "Orbital branching and fixing on exact symmetries"),
      choice("lp", &Techniques::lp, {"auto", "first-order", "clp", "off"},
             "What solves the linear relaxations; auto follows the measured payoff"),
      toggle("cuts", &Techniques::cuts, "Hot-spot cuts: overdose cuts in Model 2, conflict cuts in Model 1"),
      toggle("clipped-bound", &Techniques::clipped_bound, "The fast Lagrangian bound, clipped anew at each node"),
      toggle("enumeration", &Techniques::enumeration, "Finish Model 1 and maximum-norm subtrees by seed count"),
      toggle("probing", &Techniques::probing, "Fix seeds by their effect on the points' dose intervals"),
      toggle("reduced-cost-fixing", &Techniques::reduced_cost_fixing, "Fix seeds by a relaxation's reduced costs"),
      choice("branching", &Techniques::branching, {"auto", "reliability", "pseudocost", "dose", "fractional"},
             "How a node with a relaxation is split; auto is dose to finish a subtree, else reliability"),
      toggle("region-branching", &Techniques::region_branching,
             "Also branch on the seed counts of needles, blocks and mirror pairs"),
      choice("node-order", &Techniques::node_order, {"best-bound", "depth-first"}, "Which open node is taken next"),
      toggle("heuristics", &Techniques::heuristics, "All search for plans outside the tree"),
      toggle("annealing", &Techniques::annealing, "Anneal the whole gland from a high temperature"),
      toggle("local-annealing", &Techniques::local_annealing, "Anneal one part of a good plan"),
      toggle("crossover", &Techniques::crossover, "Join parts of two good plans"),
      toggle("mirroring", &Techniques::mirroring, "Start from a good plan's mirror image"),
      toggle("rounding", &Techniques::rounding, "Round the nodes' relaxations by dose"),
      toggle("diving", &Techniques::diving, "Round a little at a time, solving the relaxation again in between"),
      toggle("subtree-search", &Techniques::subtree_search, "Solve a part of the best plan by branch-and-bound"),
  };
  return techniques;
}

}  // namespace

std::vector<TechniqueInfo> technique_list() {
  std::vector<TechniqueInfo> list;
  for (const Technique& technique : table()) list.push_back(technique.info);
  return list;
}

void set_technique(Techniques& techniques, std::string_view name, std::string_view choice) {
  const auto found = std::ranges::find_if(table(), [&](const Technique& entry) { return entry.info.name == name; });
  if (found == table().end()) throw InputError(fmt::format("there is no technique named '{}'", name));
  const std::vector<std::string>& choices = found->info.choices;
  const auto chosen = std::ranges::find(choices, choice);
  if (chosen == choices.end()) {
    throw InputError(fmt::format("{} cannot be '{}'; choose one of {}", name, choice, fmt::join(choices, ", ")));
  }
  found->set(techniques, static_cast<int>(chosen - choices.begin()));
}

}  // namespace seedplan
