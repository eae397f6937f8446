#pragma once

#include <cstddef>
#include <string>

#include "lp/io/model_writer.hpp"
#include "solver/api/input/loaded_case.hpp"

namespace seedplan {

struct ExportRequest {
  std::string path;
  std::string format;  ///< "mps", "lp" or "ampl"; empty to go by the path's extension.
  std::string formulation = "textbook";

  /// --format and --formulation.
  void declare(Options& options);
  /// Throws InputError where neither the format nor the path tells.
  ModelFormat chosen_format() const;
};

struct ExportedSize {
  std::size_t variables = 0;
  std::size_t integer_variables = 0;
  std::size_t rows = 0;
};

/// Writes the case's model for a general solver. Throws InputError, as for a model that is not linear.
ExportedSize export_model(LoadedCase loaded, const ExportRequest& request);

}  // namespace seedplan
