#include "solver/api/input/listing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/parts.hpp"
#include "brachy/base/dates.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/needles.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/dicom/organs.hpp"
#include "brachy/io/dicom/rt_plan.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/masks/mask_set.hpp"
#include "brachy/physics/source.hpp"
#include "brachy/problem/layout.hpp"

namespace seedplan {
namespace {

struct StructureRow {
  Structure structure;
  std::string role;
  std::string remark;
  bool has_planes = true;
  Frame frame;
};

/// In patient coordinates; null without a volume.
Json centre_json(const Structure& structure, const Frame& frame) {
  Vec3 moment;
  double total = 0;
  for (const Slice& slice : structure.slices) {
    const double volume = area_mm2(slice) * (slice.z_high_mm - slice.z_low_mm);
    if (!(volume > 0)) continue;
    const Vec2 centre = centroid(slice);
    moment = moment + volume * Vec3{centre.x, centre.y, (slice.z_low_mm + slice.z_high_mm) / 2};
    total += volume;
  }
  if (total == 0) return {};
  const auto [x, y, z] = frame.to_patient(1000 / total * moment);
  return Vec3{std::round(x) / 1000, std::round(y) / 1000, std::round(z) / 1000};
}

void list_structures(const std::vector<StructureRow>& rows, Listing& listing) {
  Json list = Json::array();
  if (!rows.empty()) listing.text += "\nNumber  Volume (cc)  Planes  Taken as  Name\n";
  for (const auto& [structure, role, remark, has_planes, frame] : rows) {
    const double volume = volume_cc(structure);
    list.push(Json::object({{"number", structure.number},
                            {"name", structure.name},
                            {"volume_cc", has_planes ? Json(std::round(volume * 1e4) / 1e4) : Json()},
                            {"planes", structure.slices.size()},
                            {"role", role.empty() ? Json() : Json(role)},
                            {"centre_mm", centre_json(structure, frame)}}));
    listing.text += fmt::format("{:>6}  {:>11}  {:>6}  {:<8}  {}{}\n", structure.number,
                                structure.slices.empty() ? "-" : fmt::format("{:.2f}", volume), structure.slices.size(),
                                role, printable(structure.name), remark.empty() ? "" : fmt::format("  ({})", remark));
  }
  listing.json.set("structures", std::move(list));
}

std::string remarks_on(const Roi& roi, bool has_planes) {
  std::string remarks;
  const auto add = [&](bool holds, const std::string& remark) {
    if (holds) remarks += (remarks.empty() ? "" : ", ") + remark;
  };
  const double tilt_deg = std::acos(frame_of(roi).z_axis.z) * 180 / std::numbers::pi;
  add(!roi.flaw.empty(), "flawed");
  add(!has_planes && roi.flaw.empty(), "its contours are not parallel");
  const Vec3 normal = frame_of(roi).z_axis;
  const bool is_upright = tilt_deg > 89.95 && tilt_deg < 90.05 && std::max(normal.x, normal.y) > 0.9999;
  add(has_planes && is_upright, normal.x > normal.y ? "sagittal" : "coronal");
  add(has_planes && !is_upright && tilt_deg >= 0.05, fmt::format("tilted {:.1f} degrees", tilt_deg));
  add(roi.open_contours > 0, fmt::format("open contours: {}", roi.open_contours));
  add(roi.point_contours > 0, fmt::format("points: {}", roi.point_contours));
  add(roi.contours_without_area > 0, fmt::format("contours without area: {}", roi.contours_without_area));
  add(remarks.empty() && roi.outlines.empty(), "empty");
  return remarks;
}

Listing structure_set_listing(const StructureSet& set, bool is_mask, const Warn& warn) {
  if (warn) std::ranges::for_each(set.warnings, warn);
  std::vector<StructureRow> rows;
  for (const Roi& roi : set.rois) {
    const std::optional<Structure> structure =
        roi.flaw.empty() ? structure_of(roi, frame_of(roi), set.plane_spacing_mm) : std::nullopt;
    rows.push_back({structure.value_or(Structure{roi.number, roi.name, {}}), "", remarks_on(roi, structure.has_value()),
                    structure.has_value(), frame_of(roi)});
  }
  std::string advice;
  for (const Organ organ : {Organ::target, Organ::urethra, Organ::rectum}) {
    const OrganGuess guess = guess_organ(set, organ);
    if (guess.is_sure()) {
      StructureRow& row = rows[guess.rois.front() - set.rois.data()];
      row.role = organ_name(organ);
      if (warn) warn_of_parts(row.structure, fmt::format("{}: ROI {}", set.path, guess.rois.front()->label()), warn);
    } else {
      advice += fmt::format("No ROI is clearly the {0}; name one with --{0}{1}.\n", organ_name(organ),
                            organ == Organ::target ? "" : ", or add --surrogate-organs");
    }
  }
  Listing listing{
      fmt::format("{} {} in {}\n", is_mask ? "Mask" : "RT Structure Set", in_quotes(set.label), printable(set.path))};
  listing.json.set("kind", is_mask ? "mask" : "structure_set");
  list_structures(rows, listing);
  if (!advice.empty()) listing.text += "\n" + advice;
  return listing;
}

Listing case_listing(const std::string& path, const Warn& warn) {
  const Case input = read_case_file(path, warn);
  const int holes = make_layout(input).needle_count();
  Listing listing{fmt::format("Case {}: {:g} Gy, {} positions, {} open holes\n", in_quotes(input.name),
                              input.prescription_gy, input.positions_mm.size(), holes)};
  Json types = Json::array();
  for (const SeedType& type : input.seed_types) {
    types.push(type.name);
    listing.text += fmt::format("Seed type {}\n", in_quotes(type.name));
  }
  const auto range_of = [](const PointValues& values, const char* usual) {
    if (values.empty()) return std::string(usual);
    const auto [low, high] = std::ranges::minmax(values);
    return low == high ? fmt::format("{:g}", low) : std::string("varies");
  };
  Json groups = Json::array();
  listing.text += "\nKind        Points   Lower   Upper  Name\n";
  for (const PointGroup& group : input.point_groups) {
    const std::string kind = point_kind_name(group.kind);
    groups.push(Json::object({{"kind", kind}, {"name", group.name}, {"points", group.points_mm.size()}}));
    listing.text += fmt::format("{:<10}  {:>6}  {:>6}  {:>6}  {}\n", kind, group.points_mm.size(),
                                range_of(group.lower, "0"), range_of(group.upper, "inf"), printable(group.name));
  }
  listing.json = Json::object({{"kind", "case"},
                               {"name", input.name},
                               {"prescription_gy", input.prescription_gy},
                               {"positions", input.positions_mm.size()},
                               {"seed_types", types},
                               {"point_groups", groups}});
  std::vector<StructureRow> rows;
  if (input.anatomy.target) rows.push_back({*input.anatomy.target, "target"});
  if (input.anatomy.urethra) rows.push_back({*input.anatomy.urethra, "urethra"});
  if (input.anatomy.rectum) rows.push_back({*input.anatomy.rectum, "rectum"});
  for (const Structure& other : input.anatomy.others) rows.push_back({other});
  for (StructureRow& row : rows) row.frame = input.frame;
  list_structures(rows, listing);
  return listing;
}

Listing rt_plan_listing(const std::string& path, const Warn& warn) {
  const RtPlan plan = read_rt_plan(path);
  if (warn) std::ranges::for_each(plan.warnings, warn);
  Listing listing{fmt::format("RT Plan in {}: {} seeds in {} columns\n", printable(plan.path), plan.seeds.size(),
                              needles_of(plan.seeds).size())};
  Json sources = Json::array();
  for (int type = 0; type < std::ssize(plan.sources); ++type) {
    const PlanSource& source = plan.sources[type];
    const auto seeds = std::ranges::count(plan.seeds, type, &PlacedSeed::type);
    sources.push(Json::object({{"description", source.description},
                               {"source", source.model ? Json(source.model->name) : Json()},
                               {"strength_u", source.strength_u},
                               {"seeds", seeds}}));
    listing.text +=
        fmt::format("{:>5} of {:.4g} U{}: {}, {}\n", seeds, source.strength_u,
                    source.strength_day ? " on " + date_text(*source.strength_day) : "", in_quotes(source.description),
                    source.model ? "taken as " + source.model->name : "which names no built-in source");
  }
  listing.json = Json::object(
      {{"kind", "rt_plan"}, {"seeds", plan.seeds.size()}, {"sources", sources}, {"structures", Json::array()}});
  return listing;
}

}  // namespace

Listing listing_of(const std::string& path, const Warn& warn) {
  if (is_mask_input(path)) return structure_set_listing(read_masks(path).contours, true, warn);
  if (!is_dicom_input(path)) return case_listing(path, warn);
  const bool is_plan = looks_like_dicom(path)
                           ? dicom_modality(path) == "RTPLAN"
                           : find_dicom_files(path, "RTSTRUCT").empty() && !find_dicom_files(path, "RTPLAN").empty();
  return is_plan ? rt_plan_listing(path, warn) : structure_set_listing(read_structure_set(path), false, warn);
}

}  // namespace seedplan
