#include <fmt/format.h>

#include <algorithm>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/anatomy/surrogates.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/anatomy_json.hpp"
#include "brachy/io/case_file.hpp"
#include "solver/api/input/listing.hpp"
#include "solver/api/phantom_case.hpp"
#include "solver/api/v1/handles.hpp"

namespace seedplan::v1 {
namespace {

Case case_of(std::shared_ptr<const CaseSource> source, std::string name, const RunSettings& settings,
             const Warn& warn) {
  std::set<std::string> warnings;
  LoadedCase loaded = core::load_case(*source, settings, [&](const std::string& doubt) {
    if (warnings.insert(doubt).second && warn) warn(doubt);
  });
  // A mask is often named for its patient, which a report must not show.
  if (!loaded.is_dicom() && !std::holds_alternative<MaskSet>(source->content)) loaded.input.name = name;
  std::vector<Position> positions = in_the_patient(loaded.input.positions_mm, loaded.input);
  return Access::make<Case>(std::move(source), std::move(name), std::move(loaded), std::move(positions),
                            std::move(warnings));
}

Case case_from(CaseSource source, const RunSettings& settings, const Warn& warn) {
  std::string name = source.origin;
  if (const auto* set = std::get_if<StructureSet>(&source.content)) name = set->label;
  if (const auto* masks = std::get_if<MaskSet>(&source.content)) name = masks->contours.label;
  if (const auto* input = std::get_if<core::Case>(&source.content)) name = input->name;
  return case_of(std::make_shared<CaseSource>(std::move(source)), std::move(name), settings, warn);
}

/// Unlike load_case(), the constructor assumes no dose, and its source replaces a case file's seed types outright.
Case case_from_options(const std::string& path, const CaseOptions& options) {
  CaseSource source = read_case_source(path, options.on_warning);
  auto* const file = std::get_if<core::Case>(&source.content);
  require(file != nullptr || (options.prescription_gy && options.strength_u && !options.source.empty()),
          path + ": a structure set needs prescription_gy, source and strength_u");
  require(options.strength_u.has_value() != options.source.empty(), "source and strength_u must be given together");
  if (file != nullptr && options.strength_u) file->seed_types.clear();

  Settings settings = {
      {"target", options.target}, {"urethra", options.urethra}, {"rectum", options.rectum}, {"source", options.source}};
  std::erase_if(settings, [](const Setting& setting) { return setting.value.empty(); });
  if (options.prescription_gy) settings.emplace_back("prescription", *options.prescription_gy);
  if (options.strength_u) settings.emplace_back("strength", *options.strength_u);
  if (options.max_needles) settings.emplace_back("max-needles", *options.max_needles);
  return case_from(std::move(source), with_settings({}, settings, topic::kCase, "Case"), options.on_warning);
}

std::vector<Vec3> core_points(const std::vector<Position>& points) {
  std::vector<Vec3> converted;
  converted.reserve(points.size());
  for (const auto [x, y, z] : points) converted.push_back({x, y, z});
  return converted;
}

/// Through the case file's reader, so that contours get the same checks and slabs from memory as from a file.
Anatomy anatomy_of(const std::vector<Structure>& structures, const std::string& origin, const Warn& warn) {
  Json list = Json::array();
  int number = 0;
  for (const Structure& structure : structures) {
    Json outlines = Json::array();
    for (const Outline& outline : structure.outlines) {
      Json vertices = Json::array();
      for (const auto [x, y] : outline.polygon_mm) vertices.push(Json::array({x, y}));
      outlines.push(Json::object({{"z_mm", outline.z_mm}, {"polygon_mm", std::move(vertices)}}));
    }
    const std::string key = name_key(structure.name);
    const bool is_organ = key == "target" || key == "urethra" || key == "rectum";
    list.push(Json::object({{"role", is_organ ? key : "other"},
                            {"number", ++number},
                            {"name", structure.name},
                            {"outlines", std::move(outlines)}}));
  }
  return read_anatomy(JsonField::parse(Json::object({{"structures", std::move(list)}}).dump_line(), origin, warn));
}

core::Case listed_case(const CaseArrays& arrays, const RunSettings& settings, const Warn& warn) {
  require(settings.dose.prescription_gy.has_value(), "a case with positions needs the setting \"prescription\"");
  core::Case input{.name = arrays.name,
                   .prescription_gy = *settings.dose.prescription_gy,
                   .positions_mm = core_points(arrays.positions)};
  for (const DoseTable& table : arrays.dose_tables) {
    const std::string name = table.name.empty() ? fmt::format("type {}", input.seed_types.size()) : table.name;
    input.seed_types.push_back({name, core::DoseTable{table.radius_mm, table.dose_gy}});
  }
  if (input.seed_types.empty()) input.seed_types = settings.dose.seeds.seed_types({}, {});
  for (const PointGroup& group : arrays.point_groups) {
    require(!group.points.empty(), fmt::format("point_groups[{}] has no points", input.point_groups.size()));
    input.point_groups.push_back({.kind = static_cast<PointKind>(index_of_name("kind", group.kind, point_kind_names())),
                                  .name = group.name,
                                  .points_mm = core_points(group.points),
                                  .lower = group.lower,
                                  .upper = group.upper,
                                  .target = group.aim,
                                  .lower_weight = group.lower_weight,
                                  .upper_weight = group.upper_weight});
  }
  check_case(input);
  warn_of_units(input, warn);
  return input;
}

CaseSource source_of(const CaseArrays& arrays, const RunSettings& settings, const Warn& warn) {
  const std::string origin = arrays.name.empty() ? "arrays" : arrays.name;
  Anatomy anatomy = anatomy_of(arrays.structures, origin, warn);
  if (!arrays.positions.empty() || !arrays.point_groups.empty()) {
    core::Case input = listed_case(arrays, settings, warn);
    input.anatomy = std::move(anatomy);
    return {origin, std::move(input)};
  }
  require(anatomy.target.has_value(), origin + ": give positions and point groups, or a structure named \"target\"");
  require(arrays.dose_tables.empty(), origin + ": dose tables go with positions; with contours alone, set the source");
  for (const char* organ : {"target", "urethra", "rectum"}) {
    const auto chooses_roi = [&](const auto& setting) {
      return setting.first == organ && !same_name(setting.second, "surrogate");
    };
    require(std::ranges::none_of(settings.typed(), chooses_roi),
            fmt::format("{}: \"{}\" chooses an ROI of a file; here, name the structure so", origin, organ));
  }
  return {origin, std::move(anatomy)};
}

LabelImage labels_of(const Mask& mask) {
  const auto [columns, rows, planes] = mask.shape;
  LabelCollector labels(
      voxel_grid({static_cast<double>(columns), static_cast<double>(rows), static_cast<double>(planes)}, mask.affine));
  if (mask.voxels.size() != columns * rows * planes) throw core::InputError("its voxels do not fill its shape");
  std::vector<double> values(columns);
  for (std::size_t row = 0; row < rows * planes; ++row) {
    std::ranges::copy(mask.voxels.subspan(row * columns, columns), values.begin());
    labels.add_row(row, values);
  }
  return labels.finish();
}

MaskSet mask_set_of(std::span<const Mask> masks) {
  require(!masks.empty(), "there is no mask");
  MaskSet set{{.path = "the mask", .label = "mask"}};
  for (const Mask& mask : masks) {
    require(masks.size() == 1 || !mask.name.empty(), "each of several masks needs its organ's name");
    try {
      const LabelImage image = labels_of(mask);
      if (image.labels.empty()) throw core::InputError("it is empty: every voxel is 0");
      set.add(image, masks.size() == 1 ? "" : printable(mask.name));
    } catch (const core::InputError& error) {
      throw InputError(
          fmt::format("the mask{}: {}", mask.name.empty() ? "" : " " + in_quotes(mask.name), error.what()));
    }
  }
  return set;
}

Contours contours_of(const std::string& label, const core::Structure& structure, const core::Case& input) {
  Contours contours{label, structure.name, volume_cc(structure), is_surrogate(structure.name), {}};
  for (const Slice& slice : structure.slices) {
    for (const Polygon& polygon : slice.polygons) {
      std::vector<Vec3> outline;
      for (const Vec2 vertex : polygon) outline.push_back({vertex.x, vertex.y, slice.z_mm});
      contours.outlines.push_back(in_the_patient(outline, input));
    }
  }
  return contours;
}

}  // namespace

Case::Case(const std::string& path, const CaseOptions& options)
    : Case(with_public_errors([&] { return case_from_options(path, options); })) {}

Case load_case(const std::string& path, const Settings& settings, const WarningHandler& on_warning) {
  return with_public_errors([&] {
    const RunSettings parsed = with_settings({}, settings, topic::kCase, "load_case");
    return case_from(read_case_source(path, on_warning), parsed, on_warning);
  });
}

Case make_case(const CaseArrays& arrays, const Settings& settings, const WarningHandler& on_warning) {
  return with_public_errors([&] {
    const RunSettings parsed = with_settings({}, settings, topic::kCase, "make_case");
    return case_from(source_of(arrays, parsed, on_warning), parsed, on_warning);
  });
}

Case make_mask_case(std::span<const Mask> masks, const Settings& settings, const WarningHandler& on_warning) {
  return with_public_errors([&] {
    const RunSettings parsed = with_settings({}, settings, topic::kCase, "make_mask_case");
    return case_from({"the mask", mask_set_of(masks)}, parsed, on_warning);
  });
}

Case make_phantom(double volume_cc, std::uint64_t rng_seed, const Settings& settings,
                  const WarningHandler& on_warning) {
  require(
      volume_cc >= kPhantomVolumesCc.low && volume_cc <= kPhantomVolumesCc.high,
      fmt::format("a phantom's volume must be from {:g} to {:g} cc", kPhantomVolumesCc.low, kPhantomVolumesCc.high));
  return with_public_errors([&] {
    const RunSettings parsed = with_settings({}, settings, topic::kCase, "make_phantom");
    const std::string name = fmt::format("phantom-{}", rng_seed);
    const Anatomy anatomy = phantom_anatomy({.volume_cc = volume_cc, .rng_seed = rng_seed});
    return case_from({name, anatomy}, parsed, on_warning);
  });
}

std::string inspect_json(const std::string& path, const WarningHandler& on_warning) {
  return with_public_errors([&] { return listing_of(path, on_warning).json.dump(); });
}

Case Case::with(const Settings& settings, const WarningHandler& on_warning) const {
  if (settings.empty()) return *this;
  return with_public_errors([&] {
    const RunSettings all = with_settings(data_->loaded.settings, settings, topic::kCase, "Case::with");
    return case_of(data_->source, data_->name, all, data_->only_new(on_warning));
  });
}

const std::string& Case::name() const { return data_->name; }
double Case::prescription_gy() const { return data_->loaded.input.prescription_gy; }
const std::vector<Position>& Case::positions() const { return data_->positions; }
const std::vector<std::string>& Case::notes() const { return data_->loaded.notes; }

std::vector<std::string> Case::seed_types() const {
  std::vector<std::string> names;
  for (const SeedType& type : data_->loaded.input.seed_types) names.push_back(type.name);
  return names;
}

std::vector<Contours> Case::contours() const {
  const core::Case& input = data_->loaded.input;
  std::vector<Contours> all;
  for (const char* organ : {"target", "urethra", "rectum"}) {
    if (const auto* found = find_structure(input.anatomy, organ)) all.push_back(contours_of(organ, *found, input));
  }
  for (const core::Structure& other : input.anatomy.others) all.push_back(contours_of(other.name, other, input));
  return all;
}

void Case::save(const std::string& path) const {
  with_public_errors([&] { write_case_file(path, data_->loaded.input); });
}

}  // namespace seedplan::v1
