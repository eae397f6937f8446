#pragma once

namespace seedplan {

enum class ModelKind {
  most_bounds_met,  ///< Model 1: the weight of the bounds that are missed.
  least_deviation,  ///< Model 2: the weighted Gy outside the bounds.
  norm,             ///< The q-norm of the weighted distance from each point's target dose.
  clinical,         ///< Model 1 on points and weights that stand for dose-volume goals.
};

struct Model {
  ModelKind kind = ModelKind::most_bounds_met;
  double norm_q = 2;  ///< At least 1; may be infinite. Only the norm model reads it.
};

}  // namespace seedplan
