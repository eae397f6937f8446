#include "brachy/evaluation/evaluation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/evaluation/dose.hpp"
#include "brachy/evaluation/hot_spots.hpp"
#include "brachy/evaluation/robustness.hpp"
#include "brachy/problem/objective.hpp"

namespace seedplan {
namespace {

/// Seeds and the means to add up their dose.
struct Implant {
  DoseCalculator calculator;
  std::vector<PlacedSeed> seeds;

  std::vector<double> dose_gy(std::span<const Vec3> points_mm) const { return calculator.dose_gy(seeds, points_mm); }
};

double count_at_least(const std::vector<double>& dose_gy, double level_gy) {
  return static_cast<double>(std::count_if(dose_gy.begin(), dose_gy.end(), [&](double gy) { return gy >= level_gy; }));
}

double bound_at(const PointValues& values, std::size_t point, double fallback) {
  return values.empty() ? fallback : values[values.size() == 1 ? 0 : point];
}

// With the models' own doses and tolerance, so that a point which a model holds in bounds is in bounds here.
std::vector<GroupScore> score_groups(const Case& input, std::span<const PlacedSeed> seeds) {
  std::vector<SeedDose> dose_of_type;
  for (const SeedType& type : input.seed_types) dose_of_type.push_back(make_seed_dose(type));
  std::vector<GroupScore> scores;
  for (const PointGroup& group : input.point_groups) {
    if (group.points_mm.empty()) continue;
    const bool is_extra = group.kind == PointKind::organ || group.kind == PointKind::boost;
    const std::string name = is_extra && !group.name.empty() ? group.name : point_kind_name(group.kind);
    auto score = std::find_if(scores.begin(), scores.end(), [&](const GroupScore& old) { return old.name == name; });
    if (score == scores.end()) score = scores.insert(score, {name});
    for (std::size_t p = 0; p < group.points_mm.size(); ++p) {
      double gy = 0;
      for (const PlacedSeed& seed : seeds) gy += dose_of_type.at(seed.type)(group.points_mm[p] - seed.xyz_mm);
      const double lower_gy = bound_at(group.lower, p, 0) * input.prescription_gy;
      const double upper_gy = bound_at(group.upper, p, std::numeric_limits<double>::infinity()) * input.prescription_gy;
      ++score->points;
      score->percent_below += lower_gy - gy > kDoseToleranceGy ? 100 : 0;
      score->percent_above += gy - upper_gy > kDoseToleranceGy ? 100 : 0;
    }
  }
  for (GroupScore& score : scores) {
    score.percent_below /= score.points;
    score.percent_above /= score.points;
  }
  return scores;
}

std::optional<PlaneCoverage> cover_planes(const Structure& target, const Implant& implant, double prescription_gy) {
  constexpr double kSpacingMm = 0.25;
  constexpr double kMostPoints = 1.5e6;
  double area = 0;
  for (const Slice& slice : target.slices) area += area_mm2(slice);
  const double spacing = std::max(kSpacingMm, std::sqrt(area / kMostPoints));
  std::vector<Vec3> points;
  for (const Slice& slice : target.slices) {
    for (const Vec2 point : grid_inside(slice, spacing, {0, bounding_box(slice).low.y + spacing / 2})) {
      points.push_back({point.x, point.y, slice.z_mm});
    }
  }
  if (points.empty()) return std::nullopt;
  const std::vector<double> dose_gy = implant.dose_gy(points);
  const double percent_each = 100 / static_cast<double>(points.size());
  return PlaneCoverage{points.size(), spacing, percent_each * count_at_least(dose_gy, prescription_gy),
                       100 - percent_each * count_at_least(dose_gy, 1.5 * prescription_gy)};
}

std::vector<Vec3> fill_box(const Box& box, int count) {
  const Vec3 size = box.high - box.low;
  std::vector<Vec3> points;
  points.reserve(count);
  for (int i = 0; i < count; ++i) {
    const Vec3 share = even_point(i);
    points.push_back(box.low + Vec3{size.x * share.x, size.y * share.y, size.z * share.z});
  }
  return points;
}

std::vector<Vec3> points_on_faces(const Box& box) {
  std::vector<Vec3> faces;
  for (const Vec3& p : fill_box(box, 500)) {
    for (const Vec3& side : {box.low, box.high}) {
      faces.insert(faces.end(), {{side.x, p.y, p.z}, {p.x, side.y, p.z}, {p.x, p.y, side.z}});
    }
  }
  return faces;
}

IsodoseVolumes measure_isodoses(const Implant& implant, double prescription_gy) {
  constexpr int kPoints = 300'000;
  constexpr double kWidestMarginMm = 1000;
  if (implant.seeds.empty()) return {};
  Box box;
  for (double margin_mm = 5; margin_mm < kWidestMarginMm; margin_mm *= 1.4) {
    box = box_around(implant.seeds, margin_mm);
    // A tenth to spare, for the dose between the points tried.
    if (count_at_least(implant.dose_gy(points_on_faces(box)), 0.9 * prescription_gy) == 0) break;
  }
  const std::vector<double> dose_gy = implant.dose_gy(fill_box(box, kPoints));
  const Vec3 size = box.high - box.low;
  const double cc_each = size.x * size.y * size.z / 1000 / kPoints;
  return {cc_each * count_at_least(dose_gy, prescription_gy), cc_each * count_at_least(dose_gy, 1.5 * prescription_gy),
          cc_each * count_at_least(dose_gy, 2 * prescription_gy)};
}

QualityIndices indices_of(const Dvh& target, double isodose_cc, double prescription_gy) {
  const double covered = target.share_at_least(prescription_gy);
  const double conformity = isodose_cc / target.volume_cc();
  if (covered == 0) return {conformity, 0, 0};
  return {conformity, covered * covered / std::max(conformity, covered),
          1 - target.share_at_least(1.5 * prescription_gy) / covered};
}

/// Computes each structure's DVH when it is first asked for.
class StructureMeter {
 public:
  StructureMeter(const Case& input, const Implant& implant) : input_(input), implant_(implant) {}

  std::optional<double> measure(const Measure& measure) {
    const Structure* structure = find_structure(input_.anatomy, measure.structure);
    if (structure == nullptr) return std::nullopt;
    StructureDose& dose = dose_of(*structure, measure.structure);
    // The whole DVH is drawn and saved too, so a coarse one is refined whatever is asked.
    constexpr double kCoarsePointCc = 2e-3;
    if (std::ranges::count(refined_, structure) == 0 &&
        (dose.dvh.hottest_point_cc() > kCoarsePointCc ||
         misses_hot_spots(dose.dvh, measure.metric, input_.prescription_gy))) {
      dose.dvh = with_hot_spots(std::move(dose.dvh), *structure, implant_.calculator, implant_.seeds);
      refined_.push_back(structure);
    }
    const double value = measure.metric.value(dose.dvh, input_.prescription_gy);
    const auto is_listed = [&](const MeasuredValue& old) { return old.metric == measure.metric; };
    if (std::none_of(dose.values.begin(), dose.values.end(), is_listed)) dose.values.push_back({measure.metric, value});
    return value;
  }

  std::vector<StructureDose> take() { return std::move(doses_); }

 private:
  StructureDose& dose_of(const Structure& structure, const std::string& asked_as) {
    const auto known = std::find(structures_.begin(), structures_.end(), &structure);
    if (known != structures_.end()) return doses_[known - structures_.begin()];
    const bool is_other = std::any_of(input_.anatomy.others.begin(), input_.anatomy.others.end(),
                                      [&](const Structure& other) { return &other == &structure; });
    std::string label = is_other ? structure.name : asked_as;
    const auto has_label = [&](const StructureDose& old) { return old.label == label; };
    if (is_other && (label.empty() || label == "target" || label == "urethra" || label == "rectum" ||
                     std::any_of(doses_.begin(), doses_.end(), has_label))) {
      label = fmt::format("{}#{}", label, structure.number);
    }
    const VolumeSample sample = fine_sample(structure);
    if (sample.points_mm.empty())
      throw InputError(fmt::format("structure {} is too thin to be sampled", in_quotes(label)));
    structures_.push_back(&structure);
    doses_.push_back(
        {label, structure.name, structure.number, Dvh(implant_.dose_gy(sample.points_mm), sample.volume_cc), {}});
    return doses_.back();
  }

  const Case& input_;
  const Implant& implant_;
  std::vector<const Structure*> structures_;
  std::vector<const Structure*> refined_;
  std::vector<StructureDose> doses_;
};

void count_seeds(const Case& input, std::span<const PlacedSeed> seeds, Evaluation& result) {
  result.seeds = static_cast<int>(seeds.size());
  result.seeds_of_type.resize(input.seed_types.size());
  double strength_u = 0;
  bool strength_is_known = !seeds.empty();
  for (const PlacedSeed& seed : seeds) {
    ++result.seeds_of_type.at(seed.type);
    const auto* source = std::get_if<SourceSeed>(&input.seed_types[seed.type].dose);
    strength_is_known = strength_is_known && source != nullptr;
    strength_u += source != nullptr ? source->strength_u : 0;
  }
  if (strength_is_known) result.total_strength_u = strength_u;
}

}  // namespace

const StructureDose* Evaluation::find(std::string_view label) const {
  const auto found = std::find_if(structures.begin(), structures.end(),
                                  [&](const StructureDose& structure) { return structure.label == label; });
  return found == structures.end() ? nullptr : &*found;
}

Evaluation evaluate(const Case& input, std::span<const PlacedSeed> planned, const EvaluationRequest& request) {
  const Implant implant{DoseCalculator(input.seed_types), with_implanted(input, planned)};
  Evaluation result;
  result.prescription_gy = input.prescription_gy;
  result.needles = static_cast<int>(needles_of(planned).size());
  result.on_template = lie_on_a_grid(planned);
  count_seeds(input, implant.seeds, result);
  result.groups = score_groups(input, implant.seeds);

  StructureMeter meter(input, implant);
  for (const char* usual : {"target V100", "target V150", "target V200", "target D90", "urethra D10", "urethra D30",
                            "rectum D2cc", "rectum D0.1cc", "rectum V100 cc"}) {
    meter.measure(parse_measure(usual));
  }
  for (const Measure& measure : request.measures) meter.measure(measure);
  for (const Goal& goal : request.goals) {
    result.goals.push_back({goal, goal.measure.displaced ? displaced_means(input, planned, {&goal.measure, 1}).front()
                                                         : meter.measure(goal.measure)});
  }
  result.structures = meter.take();
  if (request.brief) return result;

  result.isodose_volumes = measure_isodoses(implant, input.prescription_gy);
  if (const StructureDose* target = result.find("target")) {
    result.coverage = cover_planes(*input.anatomy.target, implant, input.prescription_gy);
    result.indices = indices_of(target->dvh, result.isodose_volumes->v100_cc, input.prescription_gy);
  }
  return result;
}

void warn_of_dose(const Evaluation& evaluation, const std::string& plan_name, const Warn& warn) {
  constexpr double kHighestUsualD90 = 1.7;
  constexpr double kLowestUsualV100 = 0.25;
  const StructureDose* target = evaluation.find("target");
  if (!warn || target == nullptr || evaluation.seeds == 0) return;
  const double d90 = target->dvh.dose_to_share(0.9) / evaluation.prescription_gy;
  const double v100 = target->dvh.share_at_least(evaluation.prescription_gy);
  if (d90 <= kHighestUsualD90 && v100 >= kLowestUsualV100) return;
  warn(fmt::format(
      "{} is far too {} for {:g} Gy, with a target V100 of {:.0f}% and a D90 of {:.0f}%; check the "
      "prescription, the strength and their units",
      plan_name, d90 > kHighestUsualD90 ? "hot" : "cold", evaluation.prescription_gy, 100 * v100, 100 * d90));
}

std::vector<PlacedSeed> planned_seeds(const Case& input, std::span<const Seed> seeds) {
  std::vector<PlacedSeed> placed;
  for (const Seed& seed : seeds) placed.push_back({input.positions_mm.at(seed.position), seed.type});
  return placed;
}

std::vector<PlacedSeed> with_implanted(const Case& input, std::span<const PlacedSeed> planned) {
  std::vector<PlacedSeed> seeds = input.implanted;
  seeds.insert(seeds.end(), planned.begin(), planned.end());
  return seeds;
}

}  // namespace seedplan
