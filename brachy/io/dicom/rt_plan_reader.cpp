#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <utility>

#include "brachy/base/dates.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/io/repeats.hpp"
#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostPrescriptions = 100;

bool says(const DicomDataset& data, std::string_view keyword, std::string_view term) {
  return same_name(data.text(keyword), term);
}

bool is_digit_at(std::string_view text, std::size_t index) {
  return index < text.size() && std::isdigit(static_cast<unsigned char>(text[index])) != 0;
}

/// Whether `text` holds `word`, where a number in the word is not part of a longer one.
bool mentions(std::string_view text, std::string_view word) {
  for (std::size_t at = text.find(word); at != std::string_view::npos; at = text.find(word, at + 1)) {
    const bool runs_back = is_digit_at(word, 0) && is_digit_at(text, at - 1);
    const bool runs_on = is_digit_at(word, word.size() - 1) && is_digit_at(text, at + word.size());
    if (!runs_back && !runs_on) return true;
  }
  return false;
}

// Each built-in nuclide has a mass number of its own, which finds "I-125", "125I" and "Iodine 125" alike.
std::string nuclide_in(const std::string& isotope_name) {
  std::string nuclide;
  std::size_t earliest = std::string::npos;
  for (const auto& source : builtin_sources()) {
    const std::string mass = source->nuclide.substr(source->nuclide.find('-') + 1);
    if (mentions(isotope_name, mass) && isotope_name.find(mass) < earliest) {
      earliest = isotope_name.find(mass);
      nuclide = source->nuclide;
    }
  }
  return nuclide;
}

std::shared_ptr<const Source> model_in(const DicomDataset& item, const std::string& nuclide, bool is_ours) {
  std::string words = item.text("SourceIsotopeName");
  if (!nuclide.empty()) {
    const std::string mass = nuclide.substr(nuclide.find('-') + 1);
    words.erase(words.find(mass), mass.size());
  }
  words = name_key(fmt::format("{}/{}/{}", words, item.text("SourceModelID"), item.text("SourceDescription")));
  std::vector<std::shared_ptr<const Source>> named;
  for (const auto& source : builtin_sources()) {
    if (source->nuclide != nuclide) continue;
    if (item.text("SourceDescription") == source->name) return source;
    // Our own plans name a built-in source exactly; a user's source may have a name like one.
    const std::size_t dash = source->name.find('-');
    if (!is_ours && dash != std::string::npos && mentions(words, name_key(source->name.substr(dash + 1)))) {
      named.push_back(source);
    }
  }
  return named.size() == 1 ? named.front() : nullptr;
}

// Planning systems that do not say PERMANENT give the mean life as the time, in seconds, hours or days.
bool is_mean_life(double time, double half_life_days) {
  const double days = half_life_days / std::numbers::ln2;
  const auto is_near = [&](double mean_life) { return std::abs(time - mean_life) < 0.02 * mean_life; };
  return is_near(days * 86400) || is_near(days * 24) || is_near(days);
}

Vec3 place_of(const DicomDataset& control_point) {
  const std::vector<double> xyz = control_point.numbers("ControlPoint3DPosition");
  if (xyz.size() != 3) throw InputError("a seed has no ControlPoint3DPosition");
  const Vec3 place{xyz[0], xyz[1], xyz[2]};
  if (length(place) > limits::kCoordinateMm) throw InputError("a seed lies over 100 m from the origin");
  return place;
}

/// A seed is wherever the time weight grows while the position stays. Without weights, it is at every position.
std::vector<Vec3> seeds_in_channel(const DicomDataset& channel) {
  const std::span<const DicomDataset> points = channel.items("BrachyControlPointSequence");
  if (std::ssize(points) < channel.integer("NumberOfControlPoints").value_or(0)) {
    throw InputError("a channel has fewer control points than it announces; the file may be cut short");
  }
  const auto weight = [&](std::size_t i) { return points[i].number("CumulativeTimeWeight"); };
  std::vector<Vec3> seeds;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const bool is_weighted = points.size() > 1 && weight(i);
    if (is_weighted && (i == 0 || *weight(i) <= weight(i - 1).value_or(0))) continue;
    const Vec3 place = place_of(points[i]);
    if (is_weighted && points[i - 1].has("ControlPoint3DPosition") && distance(place_of(points[i - 1]), place) > 0.01) {
      throw InputError("a source moves while it irradiates, so this is not a seed plan");
    }
    if (seeds.empty() || seeds.back() != place) seeds.push_back(place);
  }
  return seeds;
}

void refuse_other_kinds(const DicomDataset& data) {
  const std::string class_uid = data.text("SOPClassUID");
  if (!data.items("BeamSequence").empty() || !data.items("IonBeamSequence").empty()) {
    throw InputError("this is an external-beam plan, not a seed plan");
  }
  if (class_uid != kRtPlanClassUid && !says(data, "Modality", "RTPLAN")) {
    throw InputError(fmt::format("this is not an RT Plan: its modality is {}", in_quotes(data.text("Modality"))));
  }
  for (const char* afterloading : {"HDR", "PDR"}) {
    if (says(data, "BrachyTreatmentType", afterloading)) {
      throw InputError(fmt::format("this is an afterloading ({}) plan, not a seed plan", afterloading));
    }
  }
  for (const DicomDataset& group : data.items("FractionGroupSequence")) {
    if (group.integer("NumberOfBeams").value_or(0) > 0)
      throw InputError("this is an external-beam plan, not a seed plan");
    const int announced = group.integer("NumberOfBrachyApplicationSetups").value_or(0);
    if (std::ssize(data.items("ApplicationSetupSequence")) < announced) {
      throw InputError(fmt::format("the plan announces {} application setups but holds {}; the file may be cut short",
                                   announced, data.items("ApplicationSetupSequence").size()));
    }
  }
}

const DicomDataset& source_of(const DicomDataset& data, const DicomDataset& channel) {
  const std::span<const DicomDataset> sources = data.items("SourceSequence");
  const std::optional<int> number = channel.integer("ReferencedSourceNumber");
  if (!number && sources.size() == 1) return sources.front();
  const auto is_it = [&](const DicomDataset& source) { return number && source.integer("SourceNumber") == number; };
  const auto found = std::ranges::find_if(sources, is_it);
  if (found == sources.end()) throw InputError("a seed refers to a source that the plan does not describe");
  if (std::any_of(found + 1, sources.end(), is_it)) {
    throw InputError(fmt::format("two sources have the number {}", number.value_or(0)));
  }
  return *found;
}

bool is_our_plan(const DicomDataset& data) { return data.text("ManufacturerModelName") == "seedplan"; }

PlanSource read_plan_source(const DicomDataset& data, const DicomDataset& channel) {
  const DicomDataset& item = source_of(data, channel);
  const bool is_ours = is_our_plan(data);
  PlanSource source{.description = item.text("SourceIsotopeName")};
  source.nuclide = nuclide_in(source.description);
  source.model = model_in(item, source.nuclide, is_ours);
  source.strength_u = item.number("ReferenceAirKermaRate").value_or(0);  // 1 uGy / h at 1 m is 1 U.
  source.half_life_days = item.number("SourceIsotopeHalfLife").value_or(0);
  source.strength_day = day_of(item.text("SourceStrengthReferenceDate"));
  source.strength_time = item.text("SourceStrengthReferenceTime");
  if (is_ours && says(item, "SourceType", "LINE")) source.formalism = Formalism::tg43_2d;
  const double seconds = channel.number("ChannelTotalTime").value_or(0);
  if (!says(data, "BrachyTreatmentTechnique", "PERMANENT") && seconds > 0 &&
      (is_ours || !is_mean_life(seconds, source.half_life_days))) {
    source.duration_h = seconds / 3600;
  }
  return source;
}

/// Plans that describe each seed's source on its own still get one entry for each kind.
int add_source(std::vector<PlanSource>& sources, PlanSource source) {
  const auto same = std::ranges::find_if(sources, [&](PlanSource old) {
    old.strength_time = source.strength_time;  // Decay goes by whole days.
    return old == source;
  });
  const auto index = static_cast<int>(same - sources.begin());
  if (same == sources.end()) sources.push_back(std::move(source));
  limits::check(static_cast<double>(sources.size()), limits::kSeedTypes, "kinds of source");
  return index;
}

std::vector<PlanPrescription> prescriptions_in(const DicomDataset& data) {
  std::vector<PlanPrescription> prescriptions;
  for (const DicomDataset& reference : data.items("DoseReferenceSequence")) {
    const double gy = reference.number("TargetPrescriptionDose").value_or(0);
    if (gy <= 0 || says(reference, "DoseReferenceType", "ORGAN_AT_RISK")) continue;
    prescriptions.push_back({gy, reference.text("DoseReferenceDescription"), reference.integer("ReferencedROINumber")});
    limits::check(static_cast<double>(prescriptions.size()), kMostPrescriptions, "prescriptions");
  }
  if (!prescriptions.empty()) return prescriptions;
  // Oncentra repeats the prescription as the dose of every setup. One seed's share of it would be far smaller.
  constexpr double kLeastPrescriptionGy = 50;
  std::optional<double> common;
  for (const DicomDataset& group : data.items("FractionGroupSequence")) {
    for (const DicomDataset& setup : group.items("ReferencedBrachyApplicationSetupSequence")) {
      const double gy = setup.number("BrachyApplicationSetupDose").value_or(0);
      if (gy < kLeastPrescriptionGy || gy != common.value_or(gy)) return {};
      common = gy;
    }
  }
  if (common) prescriptions.push_back({*common});
  return prescriptions;
}

// A record made after the implant may give the seeds of a cluster one place, but not most of its seeds.
void check_repeats(RtPlan& plan) {
  std::vector<Vec3> places;
  for (const PlacedSeed& seed : plan.seeds) places.push_back(seed.xyz_mm);
  const std::size_t repeats = repeated_places(places).size();
  if (repeats == 0) return;
  const std::string doubt = fmt::format("{} of its {} seeds repeat the place of another", repeats, places.size());
  if (2 * repeats >= places.size()) throw InputError(doubt + "; is the implant listed twice?");
  plan.warnings.push_back(doubt + ", and count as seeds of their own");
}

void check_fractions(const DicomDataset& data, RtPlan& plan) {
  const std::span<const DicomDataset> groups = data.items("FractionGroupSequence");
  if (groups.size() > 1) {
    plan.warnings.push_back(
        fmt::format("it has {} fraction groups, whose seeds are taken as one implant", groups.size()));
  }
  for (const DicomDataset& group : groups) {
    const int fractions = group.integer("NumberOfFractionsPlanned").value_or(1);
    if (fractions <= 1 || !std::exchange(plan.is_one_fraction, false)) continue;
    plan.warnings.push_back(
        fmt::format("it plans {} fractions (NumberOfFractionsPlanned), but the dose is that of one", fractions));
  }
}

RtPlan parse_rt_plan(const DicomDataset& data) {
  refuse_other_kinds(data);
  RtPlan plan{.uid = data.text("SOPInstanceUID"), .prescriptions = prescriptions_in(data)};
  for (const DicomDataset& setup : data.items("ApplicationSetupSequence")) {
    for (const DicomDataset& channel : setup.items("ChannelSequence")) {
      const std::string movement = channel.text("SourceMovementType");
      if (!movement.empty() && !same_name(movement, "FIXED") && !says(data, "BrachyTreatmentTechnique", "PERMANENT")) {
        throw InputError("the source moves, so this is an afterloading (HDR) plan, not a seed plan");
      }
      const std::vector<Vec3> places = seeds_in_channel(channel);
      if (places.empty()) continue;
      const int type = add_source(plan.sources, read_plan_source(data, channel));
      for (const Vec3& place : places) plan.seeds.push_back({place, type});
      limits::check(static_cast<double>(plan.seeds.size()), limits::kSeeds, "seeds");
    }
  }
  if (plan.seeds.empty()) throw InputError("the plan has no seeds");

  check_repeats(plan);
  check_fractions(data, plan);

  if (!is_our_plan(data)) plan.plan_day = day_of(data.text("RTPlanDate"));
  plan.references.patient_and_study = patient_and_study_of(data);
  plan.references.frame_of_reference_uid = data.text("FrameOfReferenceUID");
  for (const DicomDataset& set : data.items("ReferencedStructureSetSequence")) {
    plan.references.structure_set_uid = set.text("ReferencedSOPInstanceUID");
  }
  return plan;
}

std::string plan_file_at(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(path, ignored)) return path;
  const std::vector<std::string> files = find_dicom_files(path, "RTPLAN");
  if (files.empty()) throw InputError(fmt::format("{}: the folder holds no RT Plan", path));
  if (files.size() > 1) {
    throw InputError(
        fmt::format("{}: the folder holds {} RT Plans; name one, such as {}", path, files.size(), files[0]));
  }
  return files.front();
}

}  // namespace

RtPlan read_rt_plan(const std::string& path) {
  const std::string file = plan_file_at(path);
  const DicomDataset data = load_dicom(file);
  try {
    RtPlan plan = parse_rt_plan(data);
    plan.path = file;
    for (std::string& warning : plan.warnings) warning = fmt::format("{}: {}", file, warning);
    return plan;
  } catch (const InputError& cause) {
    throw InputError(fmt::format("{}: {}", file, cause.what()));
  }
}

}  // namespace seedplan
