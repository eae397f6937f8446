#pragma once

#include <string>
#include <string_view>

#include "lp/model/linear_model.hpp"

namespace seedplan {

enum class ModelFormat {
  mps,       ///< Free-format MPS.
  cplex_lp,  ///< CPLEX LP.
  ampl,      ///< An AMPL model followed by its data, in the subset that GLPK also reads.
};

/// The model as the text of one file. Numbers read back exactly. `title` may be any text: it goes into a comment.
std::string model_text(const LinearModel& model, ModelFormat format, std::string_view title);

}  // namespace seedplan
