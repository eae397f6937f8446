#include "solver/api/settings/figure_settings.hpp"

#include <string>

#include "brachy/base/errors.hpp"

namespace seedplan {

void FigureSettings::declare(Options& options) {
  options.group("Figures");
  const auto add_measure = [this](const std::string& text) {
    const Measure measure = parse_measure(text);
    if (measure.displaced) throw InputError("a displaced figure comes from --goal or --robustness");
    measures.push_back(measure);
  };
  options
      .custom("metric", "METRIC", add_measure,
              R"(One more figure, such as "target V90" or "Bladder D2cc Gy"; repeat for more)")
      .repeatable();
  options.group("Robustness");
  options.integer("robustness", "TRIALS", trials, {2, 100'000}, "Displace the needles and seeds at random this often");
}

void FigureSettings::declare_errors(Options& options) {
  options.number("needle-sd", "MM", errors.needle_sd_mm, {0, 50}, "Each needle's error along each axis");
  options.number("seed-sd", "MM", errors.seed_sd_mm, {0, 50}, "Each seed's own error along each axis");
}

}  // namespace seedplan
