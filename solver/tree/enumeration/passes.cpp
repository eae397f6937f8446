#include "solver/tree/enumeration/passes.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "solver/runtime/steering.hpp"
#include "solver/tree/enumeration/enumeration.hpp"

namespace seedplan {
namespace {

// A small sample mostly underestimates, so a long pass is measured more closely.
constexpr double kWorkPerProbe = 2e6;
constexpr int kCapBisections = 7;

double work_below(double cap, double about, const PassRequest& request, std::span<const int> order, WorkMeter& meter) {
  const int sample = static_cast<int>(std::clamp(about / kWorkPerProbe, 128.0, request.closely ? 2048.0 : 256.0));
  Random random(order.size());
  const EnumerationRows rows(request.problem, request.root, cap, meter);
  return Enumeration(rows, order, cap, request.problem.layout().seed_cost, meter).estimate(sample, random, meter);
}

// It decides whether all of the time left goes into one attempt, so where that is in doubt it is measured closely.
double whole_work(double about, PassRequest request, std::span<const int> order, WorkMeter& meter) {
  const double rough = work_below(request.incumbent.cutoff(), about, request, order, meter);
  const bool in_doubt = rough > 0.1 * request.work_left && rough < 4 * request.work_left;
  if (!in_doubt || about < 0.1 * request.work_left) return rough;
  request.closely = true;
  return work_below(request.incumbent.cutoff(), rough, request, order, meter);
}

// Between whole penalties a cap lies halfway, where rounding cannot matter.
double highest_cap(double work, const PassRequest& request, std::span<const int> order, WorkMeter& meter) {
  double low = request.proved;
  double high = request.incumbent.cutoff();
  for (int i = 0; i < kCapBisections && !meter.interrupted(); ++i) {
    const double middle = (low + high) / 2;
    (work_below(middle, work, request, order, meter) <= work ? low : high) = middle;
  }
  if (!request.incumbent.whole_penalties()) return std::max(low, request.proved + 0.01 * request.incumbent.cutoff());
  return std::max(std::floor(low), std::ceil(request.proved)) + 0.5;
}

}  // namespace

Pass plan_pass(const PassRequest& request, std::span<const int> order, WorkMeter& meter) {
  using namespace steering;
  const double wanted = request.last_work > 0 ? kPassGrowth * request.last_work
                                              : std::min(kFirstPassWork, kLongestEarlyPassShare * request.work_left);
  const double whole = whole_work(4 * wanted, request, order, meter);
  // The surer the whole enumeration is to end in time, the less the passes may delay it.
  const bool sure = whole < 0.4 * request.work_left;
  const Pass last{std::numeric_limits<double>::infinity(), whole};
  if (sure && (whole < kMostWorkWithoutPasses || wanted > kPassShareWhenSure * whole)) return last;
  const bool likely = whole < kLikelyProofShare * request.work_left;
  if (likely && wanted > kPassShareWhenUnsure * whole) return last;
  double work = wanted;
  if (const double longest = kLongestEarlyPassShare * request.work_left; !likely && wanted > longest) {
    work = 2 * request.last_work < longest ? longest : kLastPassShare * request.work_left;
  }
  const double cap = highest_cap(work, request, order, meter);
  return cap < request.incumbent.cutoff() ? Pass{cap, work} : last;
}

double reach_of_passes(const PassRequest& request, std::span<const int> order, WorkMeter& meter) {
  return highest_cap(0.5 * request.work_left, request, order, meter);
}

}  // namespace seedplan
