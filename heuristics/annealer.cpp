#include "heuristics/annealer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "heuristics/crossover.hpp"

namespace seedplan {
namespace {

constexpr double kWorkPerDraw = 170;

// Temperatures are in units of a poor move's cost. Above the hottest a plan is forgotten within a few sweeps, and
// below the coldest it no longer changes.
constexpr double kColdest = 0.056;
constexpr double kHottest = 0.165;
// Moving a whole needle costs more than moving a seed.
constexpr double kHottestWithNeedles = 0.33;
constexpr double kQuench = 0.2;
// Plans are recounted only below this heat, as few hotter ones would be the best.
constexpr double kRecordingHeat = 0.7;
// The share of moves whose far blocks may give back more than is expected.
constexpr double kMissedFarGains = 0.09;
// The share of a ramp that lies inside its bound. Any one value ranks a few of the best plans too low, so each run
// draws its own.
constexpr double kLeastInset = 0.15;
constexpr double kMostInset = 0.55;

// Between the value at heat 0 and at heat 1, in equal ratios.
double at_heat(double heat, double cold, double hot) { return cold * std::pow(hot / cold, heat); }

// Widths are shares of the prescription.
Ramp ramp_at(double heat, const Scales& scales, double inset = (kLeastInset + kMostInset) / 2) {
  const double width_gy = scales.dose_gy * at_heat(heat, 0.011, 0.125);
  return {width_gy, inset * width_gy, scales.weight / scales.dose_gy * at_heat(heat, 600, 33)};
}

// Exponentially distributed thresholds; a logarithm for each move would cost a fifth of its time.
const std::array<float, 1024> kThresholds = [] {
  std::array<float, 1024> values{};
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = -std::log((static_cast<float>(i) + 0.5F) / 1024);
  return values;
}();

}  // namespace

Annealer::Annealer(const SearchMatrix& matrix, Random random)
    : matrix_(matrix),
      random_(random),
      dose_(matrix),
      loading_(matrix.problem().layout()),
      moves_(matrix, loading_, random_),
      recount_(matrix.problem()) {}

Selection Annealer::greedy(const Selection& start, WorkMeter& meter) {
  constexpr int kSample = 24;
  constexpr int kPatience = 4;
  const Scales& scales = matrix_.scales();
  loading_.reset(start);
  dose_.reset(start);
  // A ramp as wide as the prescription lets even the first seeds show a gain.
  dose_.set_ramp({scales.dose_gy, 0, 10 * scales.weight / scales.dose_gy});
  moves_.focus_on({});
  for (int failures = 0; failures < kPatience && !meter.interrupted(); ++failures) {
    Move best;
    double best_change = 0;
    for (int i = 0; i < kSample; ++i) {
      const auto cost = moves_.draw_addition(move_) ? loading_.cost_change(move_) : std::nullopt;
      if (!cost) continue;
      if (const double change = dose_.change(move_) + *cost; change < best_change) {
        best_change = change;
        best = move_;
      }
    }
    if (best_change < 0) {
      dose_.apply(best);
      loading_.apply(best);
      failures = -1;
    }
    meter.charge(dose_.take_work() + kSample * kWorkPerDraw);
  }
  return loading_.selection();
}

Selection Annealer::crossed(Selection first, Selection second, double work, WorkMeter& meter) {
  dose_.set_ramp(ramp_at(0.45, matrix_.scales()));
  return seedplan::crossed(dose_, loading_.layout(), std::move(first), std::move(second), work, random_, meter);
}

void Annealer::begin_descent() {
  // A plan has few strands, and each move of one takes long.
  descent_left_ = (loading_.layout().strands ? 3 : 20) * loading_.layout().columns();
  dose_.set_ramp(ramp_at(0.5, matrix_.scales()));
  moves_.focus_on({});
  temperature_ = 0;
  recording_ = false;
}

// It pauses like a cooling, since its plans are the first good ones of a solve.
void Annealer::descend(WorkMeter& meter) {
  for (; descent_left_ > 0 && !meter.exhausted(); --descent_left_) try_move(meter);
  record(loading_.selection(), meter);
  if (descent_left_ > 0) return;
  calibrate();
  begin_cooling(*std::exchange(waiting_, std::nullopt), meter);
}

// Takes the lower quartile of the uphill moves, which heavy points do not distort.
void Annealer::calibrate() {
  const int sample = loading_.layout().strands ? 500 : 2000;
  std::vector<double> uphill;
  for (int i = 0; i < sample; ++i) {
    const auto cost =
        moves_.draw(move_, std::numeric_limits<float>::max()) ? loading_.cost_change(move_) : std::nullopt;
    if (const double change = cost ? dose_.change(move_) + *cost : 0; change > 0) uphill.push_back(change);
  }
  std::ranges::sort(uphill);
  move_scale_ = uphill.empty() ? matrix_.scales().weight : uphill[uphill.size() / 4];
  moves_.set_move_scale(static_cast<float>(move_scale_));
}

void Annealer::begin(AnnealRun run, WorkMeter& meter) {
  best_ = {};
  if (move_scale_ > 0) return begin_cooling(std::move(run), meter);
  loading_.reset(run.start);
  dose_.reset(run.start);
  waiting_ = std::move(run);
  begin_descent();
}

void Annealer::begin_cooling(AnnealRun run, WorkMeter& meter) {
  loading_.reset(run.start);
  dose_.reset(run.start);
  moves_.focus_on(std::move(run.focus));
  heat_ = run.heat;
  inset_ = random_.uniform(kLeastInset, kMostInset);
  // Setting a ramp costs as much as a thousand moves, so short runs take few steps.
  stages_ = static_cast<int>(std::clamp(run.work / (5e4 * matrix_.blocks()), 6.0, 40.0));
  stage_work_ = run.work / stages_;
  stage_ = 0;
  enter_stage(meter);
}

void Annealer::enter_stage(WorkMeter& meter) {
  const double heat = heat_ * (1 - static_cast<double>(stage_) / (stages_ - 1));
  const bool last = stage_ == stages_ - 1;
  const double hottest = loading_.layout().needles_matter() ? kHottestWithNeedles : kHottest;
  temperature_ = move_scale_ * at_heat(heat, kColdest, hottest) * (last ? kQuench : 1);
  if (matrix_.problem().objective().traits().counts_misses) {
    Ramp ramp = ramp_at(heat, matrix_.scales(), inset_);
    if (last) ramp = {ramp.width_gy / 4, ramp.width_gy / 8, ramp.steepest * 30};
    dose_.set_ramp(ramp);
  }
  recording_ = heat < kRecordingHeat;
  lowest_energy_ = energy();
  stage_work_left_ = stage_work_;
  meter.charge(dose_.take_work());
}

void Annealer::record(const Selection& selection, WorkMeter& meter) {
  if (const double penalty = recount_.penalty(selection, meter); penalty < best_.penalty) best_ = {selection, penalty};
}

void Annealer::record_deferred(WorkMeter& meter) {
  if (deferred_) record(*deferred_, meter);
  deferred_.reset();
}

void Annealer::try_move(WorkMeter& meter) {
  meter.charge(kWorkPerDraw + dose_.take_work());
  const std::uint64_t bits = random_.bits();
  const double threshold = temperature_ * kThresholds[bits % kThresholds.size()];
  if (!moves_.draw(move_, static_cast<float>(threshold))) return;
  const std::optional<double> cost = loading_.cost_change(move_);
  if (!cost) return;
  const double allowed = threshold - *cost;
  const DoseState::Change change = dose_.near_change(move_);
  moves_.remember(static_cast<float>(change.near + *cost));

  const auto growth = std::ssize(move_.added()) - std::ssize(move_.removed());
  double& far_gain = far_gain_[growth == 0 ? 0 : (growth > 0 ? 1 : 2)];
  const bool sampled = bits >> 57 == 0;
  if (change.near - far_gain > allowed && !sampled) return;
  const double full = dose_.full_change(change);
  if (sampled) {
    // A running quantile.
    const double step = 0.02 * move_scale_;
    far_gain += change.near - full > far_gain ? (1 - kMissedFarGains) * step : -kMissedFarGains * step;
  }
  if (full > allowed) return;

  dose_.apply(change);
  loading_.apply(move_);
  moves_.plan_changed();
  if (recording_ && energy() < lowest_energy_) {
    lowest_energy_ = energy();
    // Recounting a strand costs as much as fifty moves, so only a stage's lowest plan gets it.
    if (loading_.layout().strands) {
      deferred_ = loading_.selection();
    } else {
      record(loading_.selection(), meter);
    }
  }
}

void Annealer::advance(WorkMeter& meter) {
  if (waiting_) descend(meter);
  if (waiting_) return;
  while (!finished() && !meter.exhausted()) {
    const double before = meter.spent();
    for (int i = 0; i < 64; ++i) try_move(meter);
    stage_work_left_ -= meter.spent() - before;
    if (stage_work_left_ > 0) continue;
    record_deferred(meter);
    if (recording_ || !loading_.layout().strands) record(loading_.selection(), meter);
    if (++stage_ < stages_) enter_stage(meter);
  }
  record_deferred(meter);
}

}  // namespace seedplan
