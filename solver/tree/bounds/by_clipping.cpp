#include "lp/linear/clipped_bound.hpp"
#include "solver/tree/bounds/relaxation.hpp"

namespace seedplan {
namespace {

// From the parent's duals the clipped bound settles in about four sweeps.
constexpr int kQuickSweeps = 8;
constexpr int kThoroughSweeps = 24;
constexpr int kColdSweeps = 60;

class ByClipping : public Relaxation {
 public:
  explicit ByClipping(const BoundContext& context) : job_(context.job), bound_(context.data.clipped) {}

  Proof solve(const BoundRequest& request, Relaxed& point) override {
    const Stopwatch stopwatch(job_.tally, Component::clipped_bound);
    const bool cold = point.values.empty();
    const bool thorough = cold || request.aim == Aim::raise_bound;
    const int sweeps = cold ? kColdSweeps : (thorough && !request.trial ? kThoroughSweeps : kQuickSweeps);
    return bound_.solve(request.domain, job_.incumbent.cutoff(), {sweeps, !thorough}, point, job_.meter);
  }
  double influence(int binary) const override { return bound_.curvature(binary); }

 private:
  JobContext& job_;
  ClippedBound bound_;
};

}  // namespace

const BoundMethod kClippedBound{
    .name = "the clipped bound",
    .suits = [](const BoundContext& context, Aim) { return context.data.techniques.clipped_bound; },
    .make = [](const BoundContext& context) -> std::unique_ptr<Relaxation> {
      return std::make_unique<ByClipping>(context);
    }};

}  // namespace seedplan
