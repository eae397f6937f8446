#include "solver/api/settings/figure_settings.hpp"

#include <string>

namespace seedplan {

void FigureSettings::declare(Options& options) {
  options.group("Figures");
  options
      .custom(
          "metric", "METRIC", [this](const std::string& text) { measures.push_back(parse_measure(text)); },
          R"(One more figure, such as "target V90" or "Bladder D2cc Gy"; repeat for more)")
      .repeatable();
  options.group("Robustness");
  options.integer("robustness", "TRIALS", trials, {2, 100'000}, "Displace the needles and seeds at random this often");
  options.number("needle-sd", "MM", errors.needle_sd_mm, {0, 50}, "Each needle's error along each axis");
  options.number("seed-sd", "MM", errors.seed_sd_mm, {0, 50}, "Each seed's own error along each axis");
}

}  // namespace seedplan
