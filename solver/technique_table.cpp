#include "solver/runtime/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <functional>

#include "brachy/base/errors.hpp"
#include "solver/search/heuristic.hpp"
#include "solver/tree/branching/rules.hpp"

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

Technique branching_choice() {
  std::vector<std::string> names{"auto"};
  for (const BranchingRule& rule : branching_rules()) names.emplace_back(rule.name);
  return {{"branching", names, "How a node with a relaxation is split; auto takes the rule that suits its bound"},
          [names](Techniques& techniques, int index) { techniques.branching = names[index]; }};
}

Technique heuristic_switch(const Heuristic& heuristic) {
  const std::string name(heuristic.name);
  return {{name, {"on", "off"}, std::string(heuristic.help)}, [name](Techniques& techniques, int choice) {
            techniques.heuristics_off.erase(name);
            if (choice != 0) techniques.heuristics_off.insert(name);
          }};
}

std::vector<Technique> make_table() {
  std::vector<Technique> techniques = {
      toggle("proof", &Techniques::proof, "Bound the penalty; off gives all the time to the search for plans"),
      toggle("symmetry", &Techniques::symmetry, "Orbital branching and fixing on exact symmetries"),
      toggle("pairs", &Techniques::pairs, "The pair relaxation, for Model 2 and the 1- and 2-norms"),
      choice("lp", &Techniques::lp, {"auto", "first-order", "clp", "off"},
             "What solves the linear relaxations; auto follows the measured payoff"),
      toggle("cuts", &Techniques::cuts, "Hot-spot cuts: in Model 1, and in Model 2 without the pair relaxation"),
      toggle("clipped-bound", &Techniques::clipped_bound, "The fast Lagrangian bound, clipped anew at each node"),
      toggle("enumeration", &Techniques::enumeration, "Finish Model 1 and maximum-norm subtrees by seed count"),
      toggle("passes", &Techniques::passes, "Enumerate against rising cutoffs first, so that the bound rises steadily"),
      toggle("probing", &Techniques::probing, "Fix seeds by their effect on the points' dose intervals"),
      toggle("reduced-cost-fixing", &Techniques::reduced_cost_fixing, "Fix seeds by a relaxation's reduced costs"),
      branching_choice(),
      toggle("region-branching", &Techniques::region_branching,
             "Also branch on the seed counts of needles, blocks and mirror pairs"),
      choice("node-order", &Techniques::node_order, {"best-bound", "depth-first"}, "Which open node is taken next"),
      toggle("heuristics", &Techniques::heuristics, "All search for plans outside the tree"),
  };
  for (const Heuristic* heuristic : all_heuristics()) techniques.push_back(heuristic_switch(*heuristic));
  return techniques;
}

const std::vector<Technique>& table() {
  static const std::vector<Technique> techniques = make_table();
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

void keep_only_heuristics(Techniques& techniques, std::span<const std::string> names) {
  std::vector<std::string> all;
  for (const Heuristic* heuristic : all_heuristics()) all.emplace_back(heuristic->name);
  techniques.heuristics_off = {all.begin(), all.end()};
  for (const std::string& name : names) {
    if (std::ranges::count(all, name) == 0) {
      throw InputError(fmt::format("there is no heuristic named '{}'; choose among {}", name, fmt::join(all, ", ")));
    }
    techniques.heuristics_off.erase(name);
  }
}

}  // namespace seedplan
