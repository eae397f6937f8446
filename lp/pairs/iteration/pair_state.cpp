#include "lp/pairs/iteration/pair_state.hpp"

#include <algorithm>

namespace seedplan {
namespace {

// A variable that is nearly settled says little about the others, and its covariances are mostly noise.
constexpr float kLeastVariance = 0.02F;

}  // namespace

void PlanMoments::condition(int index, float value) {
  const std::vector<float> along(covariance[index], covariance[index] + covariance.size);
  const float variance = std::max(along[index], kLeastVariance);
  const float surprise = value - mean[index];
  for (int j = 1; j < covariance.size; ++j) {
    const float factor = along[j] / variance;
    mean[j] += factor * surprise;
    float* const row = covariance[j];
    for (int k = 1; k < covariance.size; ++k) row[k] -= factor * along[k];
  }
  mean[index] = value;
}

float PlanMoments::explained_variance(int index) const {
  const float* const row = covariance[index];
  float sum = 0;
  for (int k = 1; k < covariance.size; ++k) sum += row[k] * row[k];
  return sum / std::max(row[index], kLeastVariance);
}

}  // namespace seedplan
