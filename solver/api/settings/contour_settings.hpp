#pragma once

#include <optional>
#include <string>
#include <vector>

#include "brachy/anatomy/margin.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/case/case.hpp"
#include "brachy/case/case_builder.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "brachy/io/dicom/surrogate_choice.hpp"
#include "solver/api/settings/options.hpp"

namespace seedplan {

/// How contours become a case: which ROIs, the margins, the template and the spacings.
struct ContourSettings {
  OrganChoice organs;
  SurrogateChoice surrogates;
  CaseGeometry geometry;
  Margin margin;  ///< But for the posterior one.
  std::optional<double> rectal_margin_mm;

  /// Those that a case file refuses.
  void declare(Options& options);
  /// A part of declare().
  void declare_spacings(Options& options);
  /// --template-offset, which a case file takes too.
  void declare_offset(Options& options);

  /// Grows the target by its margins, and keeps the target as drawn among the other structures.
  void add_margin(Anatomy& anatomy, std::vector<std::string>& notes) const;
  /// For a case that already has its positions.
  void move_template(Case& input) const;
};

}  // namespace seedplan
