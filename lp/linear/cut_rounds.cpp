#include "lp/linear/cut_rounds.hpp"

#include <algorithm>
#include <iterator>
#include <limits>
#include <utility>

#include "lp/linear/cut_families.hpp"
#include "lp/linear/cuts.hpp"

namespace seedplan {
namespace {

constexpr int kPointsPerPart = 48;
// Progress is judged over this many rounds, in which every point's floor is sounded once.
constexpr int kRoundsCompared = 6;
// Plain rounds end once they close less than this share of the gap, or give way to a ceiling once they add less than
// this share to the bound.
constexpr double kLeastGapClosed = 0.003;
constexpr double kGainBeforeCeiling = 0.04;
// The first ceiling is this share above the plain bound, and each one that is reached widens the margin.
constexpr double kFirstMargin = 0.16;
constexpr double kMarginGrowth = 1.35;
// A ceiling comes down where reaching it would take more than this many times the recent gain.
constexpr double kPatience = 6;

}  // namespace

CutRounds::CutRounds(const Problem& problem, const Domain& domain, Uses uses, WorkMeter& meter)
    : problem_(problem), domain_(domain), uses_(uses), pool_(problem, meter), point_(pool_.even_start()) {
  uses_.cuts &= std::ranges::any_of(cut_families(), [&](const CutFamily& family) { return family.applies(problem); });
  uses_.ceilings &= uses_.cuts && pool_.variables()->binary_slacks;
  if (!uses_.cuts || meter.interrupted()) return;
  covers_.emplace(problem, pool_.variables(), floors_.emplace(problem));
  meter.charge(3.0 * problem.points() * problem.columns());
}

double CutRounds::ceiling() const { return floors_ ? floors_->ceiling() : std::numeric_limits<double>::infinity(); }

void CutRounds::restart() {
  if (!start_) start_ = Start{pool_, point_, bounds_.back()};
  pool_ = start_->pool;
  point_ = start_->point;
  centre_.clear();
  bounds_.clear();
  floors_.value().clear();
  floors_.value().lower_ceiling(std::exchange(next_ceiling_, std::nullopt).value());
}

const std::shared_ptr<const FirstOrderMatrix>& CutRounds::next_program(std::vector<Findings> findings,
                                                                       WorkMeter& meter) {
  for (Findings& part : findings) {
    for (Row& cut : part.cuts) pool_.add_cut(std::move(cut));
    for (DoseFloor& floor : part.floors) {
      const int point = floor.point;
      floors_.value().adopt(std::move(floor));
      pool_.replace_lower_row(point, lower_row(covers_.value(), point));
      meter.charge(20.0 * problem_.columns());
    }
  }
  if (next_ceiling_) restart();
  lp_ = std::make_shared<const FirstOrderMatrix>(pool_.next_program(point_, meter));
  meter.charge(3 * lp_->program().nonzeros());
  return lp_;
}

double CutRounds::recent_gain() const {
  if (std::ssize(bounds_) <= kRoundsCompared) return std::numeric_limits<double>::infinity();
  return bounds_.back() - bounds_[bounds_.size() - 1 - kRoundsCompared];
}

CutRounds::Next CutRounds::take_solution(double bound, double cutoff) {
  ++round_;
  bounds_.push_back(std::max(bound, bounds_.empty() ? 0 : bounds_.back()));
  // Each solution dodges the last cuts by a little, so cuts through a mean of the solutions last longer.
  if (centre_.empty() || round_ <= 2) centre_ = point_.values;
  for (std::size_t i = 0; i < centre_.size(); ++i) centre_[i] = 0.5F * (centre_[i] + point_.values[i]);
  if (closing_ || std::min(bounds_.back(), ceiling()) >= cutoff) return Next::stop;
  return start_ ? after_round_under_ceiling(cutoff) : after_plain_round(cutoff);
}

CutRounds::Next CutRounds::after_plain_round(double cutoff) {
  const double bound = bounds_.back();
  const double margin = kFirstMargin * bound;
  if (uses_.ceilings && recent_gain() < kGainBeforeCeiling * bound && margin > covers_.value().scales().weight) {
    next_ceiling_ = std::min(bound + margin, cutoff);
    return Next::solve;
  }
  closing_ = recent_gain() < kLeastGapClosed * (cutoff - bound);
  if (closing_) return Next::solve_closely;
  return uses_.cuts ? Next::look : Next::solve;
}

CutRounds::Next CutRounds::after_round_under_ceiling(double cutoff) {
  const double bound = bounds_.back();
  const double plain = start_.value().bound;
  if (bound >= ceiling()) {
    if (gave_way_) return Next::stop;
    next_ceiling_ = std::min(plain + kMarginGrowth * (ceiling() - plain), cutoff);
    return Next::solve;
  }
  if (recent_gain() < kLeastGapClosed * bound) return Next::stop;
  const double within_reach = bound + kPatience * recent_gain();
  gave_way_ |= within_reach < ceiling();
  floors_.value().lower_ceiling(std::min(within_reach, cutoff));
  return Next::look;
}

int CutRounds::parts() const { return (problem_.points() + kPointsPerPart - 1) / kPointsPerPart; }

Findings CutRounds::look_at(int part, WorkMeter& meter) const {
  const ConditionalCovers& covers = covers_.value();
  Findings found;
  std::vector<int> to_sound;
  for (int i = 0; i < kPointsPerPart && !meter.interrupted(); ++i) {
    const int point = part * kPointsPerPart + i;
    if (point == problem_.points()) break;
    for (const CutFamily& family : cut_families()) {
      if (!family.applies(problem_)) continue;
      std::ranges::move(family.separate(covers, point, round_, centre_, meter), std::back_inserter(found.cuts));
    }
    const bool has_turn = i * kRoundsCompared / kPointsPerPart == round_ % kRoundsCompared;
    if (start_ && has_turn && covers.shortfall_gy(point) > 0) to_sound.push_back(point);
  }
  if (!to_sound.empty())
    found.floors = covers.floors().sound(to_sound, lp_->program(), domain_, point_, bounds_.back(), meter);
  return found;
}

}  // namespace seedplan
