#include "lp/pairs/model/rule_rows.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace seedplan {
namespace {

constexpr double kRuleStiffness = 0.3;
constexpr double kRuleFarUnit = 2;

class RuleRows {
 public:
  explicit RuleRows(PairModel& model) : model_(model), layout_(model.problem.layout()) {}

  void add() {
    std::vector<int> everything(model_.size());
    std::iota(everything.begin(), everything.end(), 0);
    std::vector<double> seeds(model_.size());
    std::vector<double> unused(model_.size());
    for (int j = 0; j < model_.size(); ++j) {
      const PairVariable& variable = model_.variables[j];
      (variable.seeds > 0 ? seeds : unused)[j] = static_cast<double>(variable.binaries.size());
    }
    add_count(seeds, layout_.min_seeds, layout_.max_seeds, everything);
    add_count(unused, layout_.needle_count() - layout_.max_needles, layout_.needle_count(), everything);
    for (int needle = 0; needle < layout_.needle_count(); ++needle) {
      const int first = layout_.needles[needle].front();
      if (model_.variables[model_.variable_of[first]].binaries.front() != first) continue;  // Its twin has the rows.
      add_load(needle);
      if (layout_.strands) add_strands(needle);
    }
  }

 private:
  // A rule costs nothing where it is met, so any price is valid. This one is far above what breaking it could gain.
  void add_row(PairRow row, std::span<const double> coefficients) {
    const double price = 0.02 * model_.matrix_stiffness * model_.size() + 10;
    row.under *= price;
    row.over *= price;
    row.stiffness = kRuleStiffness * model_.matrix_stiffness;
    row.far_unit = kRuleFarUnit;
    model_.rows.push_back(std::move(row));
    model_.coefficients.insert(model_.coefficients.end(), coefficients.begin(), coefficients.end());
  }

  // Each copy has other near variables, so the rule also holds given that any one of them is 1, or 0.
  void add_count(std::span<const double> counts, int least, int most, std::span<const int> given) {
    const bool limited = most < std::accumulate(counts.begin(), counts.end(), 0.0);
    for (std::size_t first = 0; (least > 0 || limited) && first < given.size(); first += model_.near_size) {
      const auto near = given.subspan(first, std::min<std::size_t>(model_.near_size, given.size() - first));
      add_row({.lower = 1.0 * least,
               .upper = 1.0 * std::max(most, least),
               .under = least > 0 ? 1.0 : 0.0,
               .over = limited ? 1.0 : 0.0,
               .favoured = {near.begin(), near.end()}},
              counts);
    }
  }

  // A needle that is not used counts as holding its minimum.
  void add_load(int needle) {
    if (!layout_.needles_matter()) return;
    std::vector<double> counts(model_.size());
    std::vector<int> members;
    const int unused = model_.variable_of[layout_.columns() + needle];
    if (unused >= 0) counts[members.emplace_back(unused)] = layout_.min_seeds_per_needle;
    for (const int column : layout_.needles[needle]) counts[members.emplace_back(model_.variable_of[column])] = 1;
    const int least = unused >= 0 ? layout_.min_seeds_per_needle : 0;
    const int most = layout_.limits_needle_load() ? layout_.max_seeds_per_needle : layout_.columns() + least;
    add_count(counts, least, std::max(most, least), members);
  }

  // Along a stretch of places one pitch apart, the seeds less the neighbouring pairs count the runs.
  void add_strands(int needle) {
    for (const int start : layout_.needles[needle]) {
      const Candidate& candidate = layout_.candidates[start];
      if (candidate.seed.type != 0 || candidate.next_in_strand.empty()) continue;
      std::vector<int> stretch = layout_.candidates[candidate.next_in_strand.front()].previous_in_strand;
      const std::size_t types = stretch.size();
      const auto onward = [&]() -> const std::vector<int>& {
        return layout_.candidates[stretch.back()].next_in_strand;
      };
      while (!onward().empty() && std::ssize(stretch) + std::ssize(onward()) <= model_.near_size) {
        const std::vector<int>& next = onward();
        stretch.insert(stretch.end(), next.begin(), next.end());
      }
      const bool full = std::cmp_greater(stretch.size() + types, model_.near_size);
      if (stretch.size() >= 3 * types && (full || candidate.previous_in_strand.empty())) add_runs(stretch);
    }
  }

  void add_runs(std::span<const int> stretch) {
    PairRow row{.upper = 1, .over = 1};
    std::vector<double> counts(model_.size());
    for (const int column : stretch) {
      counts[row.favoured.emplace_back(model_.variable_of[column])] = 1;
      for (const int next : layout_.candidates[column].next_in_strand) {
        if (std::ranges::count(stretch, next) > 0)
          row.links.emplace_back(row.favoured.back(), model_.variable_of[next]);
      }
    }
    add_row(std::move(row), counts);
  }

  PairModel& model_;
  const Layout& layout_;
};

}  // namespace

void add_rule_rows(PairModel& model) { RuleRows(model).add(); }

}  // namespace seedplan
