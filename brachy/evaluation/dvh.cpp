#include "brachy/evaluation/dvh.hpp"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace seedplan {

VolumeSample fine_sample(const Structure& structure) {
  constexpr double kMostPoints = 60'000;
  constexpr double kFewestPoints = 20'000;
  constexpr double kFinestSpacingMm = 0.5;
  return sample_volume(structure, std::clamp(kFinestSpacingMm, spacing_for_count(structure, kMostPoints),
                                             spacing_for_count(structure, kFewestPoints)));
}

Dvh::Dvh(std::span<const double> dose_gy, std::span<const double> volume_cc) {
  if (dose_gy.empty() || dose_gy.size() != volume_cc.size()) {
    throw std::invalid_argument("a DVH needs a dose and a volume for each of at least one point");
  }
  steps_.reserve(dose_gy.size());
  for (std::size_t p = 0; p < dose_gy.size(); ++p) steps_.push_back({dose_gy[p], volume_cc[p]});
  std::sort(steps_.begin(), steps_.end(), [](const Step& a, const Step& b) { return a.dose_gy > b.dose_gy; });
  double total_cc = 0;
  for (Step& step : steps_) {
    mean_gy_ += step.dose_gy * step.hotter_cc;
    step.hotter_cc = total_cc += step.hotter_cc;
  }
  mean_gy_ /= total_cc;
}

void Dvh::replace_above(double least_gy, std::span<const double> dose_gy, double each_cc) {
  std::vector<Step> steps;
  for (const double gy : dose_gy) {
    if (gy >= least_gy) steps.push_back({gy});
  }
  std::sort(steps.begin(), steps.end(), [](const Step& a, const Step& b) { return a.dose_gy > b.dose_gy; });
  double hot_cc = 0;
  for (Step& step : steps) step.hotter_cc = hot_cc += each_cc;
  if (steps.empty() || hot_cc >= volume_cc() || steps_.back().dose_gy >= least_gy) return;
  for (const Step& step : steps_) {
    if (step.dose_gy < least_gy && step.hotter_cc > hot_cc) steps.push_back(step);
  }
  steps_ = std::move(steps);
  mean_gy_ = 0;
  double before_cc = 0;
  for (const Step& step : steps_) {
    mean_gy_ += step.dose_gy * (step.hotter_cc - std::exchange(before_cc, step.hotter_cc)) / volume_cc();
  }
}

double Dvh::share_at_least(double dose_gy) const {
  const auto colder =
      std::partition_point(steps_.begin(), steps_.end(), [&](const Step& step) { return step.dose_gy >= dose_gy; });
  return colder == steps_.begin() ? 0 : (colder - 1)->hotter_cc / volume_cc();
}

double Dvh::dose_to_share(double share) const {
  const double wanted_cc = share * volume_cc();
  const auto short_of_it = [&](const Step& step) { return step.hotter_cc < wanted_cc; };
  return std::partition_point(steps_.begin(), steps_.end() - 1, short_of_it)->dose_gy;
}

}  // namespace seedplan
