#include "brachy/io/masks/mask_set.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/masks/nifti_file.hpp"
#include "brachy/io/masks/voxel_outlines.hpp"
#include "brachy/io/text/text_file.hpp"

namespace seedplan {
namespace {

constexpr std::size_t kMostMaskFiles = 200;
constexpr std::size_t kMostBoxedVoxels = std::size_t{1} << 28;

std::vector<std::string> nifti_files_in(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
    const bool is_hidden = entry.path().filename().string().starts_with('.');
    if (!is_hidden && has_nifti_name(entry.path()) && !entry.is_directory(ignored)) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

std::string mask_stem(const std::string& path) {
  std::filesystem::path name = std::filesystem::path(path).filename();
  if (name.empty()) name = std::filesystem::path(path).parent_path().filename();
  if (same_name(name.extension().string(), ".gz")) name = name.stem();
  return printable(same_name(name.extension().string(), ".nii") ? name.stem().string() : name.string());
}

/// Without the words that all share at the start or the end: p7_rectum_mask becomes rectum.
std::vector<std::string> telling_names(const std::vector<std::string>& paths) {
  constexpr const char* kBetweenWords = "_-. ";
  std::vector<std::string> names;
  std::ranges::transform(paths, std::back_inserter(names), mask_stem);
  while (names.size() > 1) {
    const std::string first = names.front();
    const std::size_t cut = first.find_first_of(kBetweenWords);
    if (cut == std::string::npos) break;
    const std::string start = first.substr(0, cut + 1);
    const std::string end = first.substr(first.find_last_of(kBetweenWords));
    if (std::ranges::all_of(names, [&](const std::string& name) { return name.starts_with(start); })) {
      for (std::string& name : names) name.erase(0, start.size());
    } else if (std::ranges::all_of(names, [&](const std::string& name) { return name.ends_with(end); })) {
      for (std::string& name : names) name.resize(name.size() - end.size());
    } else {
      break;
    }
  }
  return names;
}

/// The lowest that is free.
int free_roi_number(const StructureSet& set) {
  int number = 1;
  while (std::ranges::count(set.rois, number, &Roi::number) > 0) ++number;
  return number;
}

int add_voxel_roi(MaskSet& masks, MaskVoxels voxels, int number, const std::string& name) {
  Roi roi = voxels.runs.empty() ? Roi{} : roi_of_voxels(voxels.grid, voxels.runs);
  roi.number = number;
  roi.name = name;
  masks.contours.rois.push_back(std::move(roi));
  masks.voxels.push_back(std::move(voxels));
  return number;
}

LabelImage read_mask_file(const std::string& path, MaskSet& masks) {
  return read_nifti(path, [&](const std::string& doubt) { masks.contours.warnings.push_back(path + ": " + doubt); });
}

void add_mask_file(MaskSet& masks, const std::string& path, const std::string& name) {
  try {
    const LabelImage image = read_mask_file(path, masks);
    if (image.labels.empty()) throw InputError("the mask is empty: every voxel is 0");
    masks.add(image, name);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
}

/// A file that is no mask, such as the image beside them, is an error only if it is then taken for an organ.
void add_mask_folder(MaskSet& masks, const std::string& folder) {
  const std::vector<std::string> paths = nifti_files_in(folder);
  if (paths.size() == 1) return add_mask_file(masks, paths.front(), "");
  limits::check(static_cast<double>(paths.size()), kMostMaskFiles, folder + ": masks of one patient");
  const std::vector<std::string> names = telling_names(paths);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    try {
      masks.add(read_mask_file(paths[i], masks), names[i]);
    } catch (const InputError& error) {
      add_voxel_roi(masks, {}, free_roi_number(masks.contours), names[i]);
      masks.contours.rois.back().flaw = error.what();
      masks.contours.warnings.push_back(fmt::format("{} is left out: {}", printable(paths[i]), error.what()));
    }
  }
}

int add_organ_file(MaskSet& masks, const std::string& given) {
  std::error_code ignored;
  const std::string& input = masks.contours.path;
  const std::string beside = path_beside(std::filesystem::is_directory(input, ignored) ? input + "/" : input, given);
  const std::string path = std::filesystem::exists(beside, ignored) ? beside : given;
  const std::size_t before = masks.voxels.size();
  add_mask_file(masks, path, mask_stem(path));
  if (masks.voxels.size() > before + 1) {
    throw InputError(
        fmt::format("{}: it has {} labels, but a file for one organ has one", path, masks.voxels.size() - before));
  }
  return masks.contours.rois.back().number;
}

int add_joined_labels(MaskSet& masks, const std::string& given, const std::string& flag) {
  constexpr double kSameGridMm = 0.01;
  MaskVoxels joined;
  for (std::size_t start = 0, end = 0; start <= given.size(); start = end + 1) {
    end = std::min(given.find('+', start), given.size());
    const Roi& roi = find_roi(masks.contours, given.substr(start, end - start), flag);
    const std::string where = fmt::format("{}: ROI {}", masks.contours.path, roi.label());
    if (!roi.flaw.empty()) throw InputError(fmt::format("{} cannot be used: {}", where, roi.flaw));
    const MaskVoxels& part = masks.voxels.at(&roi - masks.contours.rois.data());
    if (joined.runs.empty()) joined.grid = part.grid;
    if (part.grid.distance_to(joined.grid) > kSameGridMm) {
      throw InputError(fmt::format("{} cannot be joined to a mask with other voxels", where));
    }
    joined.runs.insert(joined.runs.end(), part.runs.begin(), part.runs.end());
  }
  limits::check(box_of(joined.runs).count(), kMostBoxedVoxels,
                masks.contours.path + ": voxels around the joined labels");
  return add_voxel_roi(masks, std::move(joined), free_roi_number(masks.contours), printable(given));
}

void warn_of_cut_target(MaskSet& masks, const Roi& target) {
  const MaskVoxels& voxels = masks.voxels.at(&target - masks.contours.rois.data());
  if (voxels.runs.empty()) return;
  const VoxelBox box = box_of(voxels.runs);
  for (int axis = 0; axis < 3; ++axis) {
    if (box.low[axis] > 0 && box.high[axis] + 1 < voxels.grid.size[axis]) continue;
    masks.contours.warnings.push_back(masks.contours.path + ": the target reaches the edge of the image; is it whole?");
    return;
  }
}

}  // namespace

void MaskSet::add(const LabelImage& image, const std::string& name) {
  double boxed = 0;
  for (const auto& [label, runs] : image.labels) boxed += box_of(runs).count();
  limits::check(boxed, kMostBoxedVoxels, "voxels in the boxes around its labels");
  if (image.labels.empty()) add_voxel_roi(*this, {}, free_roi_number(contours), name);
  const bool is_single = image.labels.size() == 1;
  for (const auto& [label, runs] : image.labels) {
    if (name.empty()) {
      add_voxel_roi(*this, {image.grid, runs}, label, is_single ? "Target" : fmt::format("label {}", label));
    } else {
      add_voxel_roi(*this, {image.grid, runs}, free_roi_number(contours),
                    is_single ? name : fmt::format("{} label {}", name, label));
    }
  }
}

bool is_mask_input(const std::string& path) {
  return is_voxel_file(path) || (!nifti_files_in(path).empty() && find_dicom_files(path, "RTSTRUCT").empty());
}

bool holds_masks_of_one_patient(const std::string& folder) {
  std::vector<NameFit> fits;
  for (const std::string& name : telling_names(nifti_files_in(folder))) fits.push_back(name_fit(name, Organ::target));
  const NameFit best = fits.empty() ? NameFit::none : std::ranges::max(fits);
  return best > NameFit::doubtful && std::ranges::count(fits, best) == 1;
}

MaskSet read_masks(const std::string& path) {
  MaskSet masks{{.path = path, .label = mask_stem(path)}};
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    add_mask_folder(masks, path);
  } else {
    add_mask_file(masks, path, "");
  }
  return masks;
}

StructureSet contours_to_choose_from(MaskSet masks, OrganChoice& choice) {
  const OrganGuess guess = guess_organ(masks.contours, Organ::target);
  if (choice.target.empty() && guess.is_sure()) choice.target = std::to_string(guess.rois.front()->number);
  const std::vector<Roi>& rois = masks.contours.rois;
  if (choice.target.empty() && rois.size() > 1 && rois.front().name.starts_with("label ")) {
    std::vector<int> labels;
    std::ranges::transform(rois, std::back_inserter(labels), &Roi::number);
    throw InputError(fmt::format("{}: it has the labels {}; choose with --target {}, or join zones with --target {}+{}",
                                 masks.contours.path, fmt::join(labels, ", "), labels[0], labels[0], labels[1]));
  }
  for (const auto& [given, flag] : {std::pair(&choice.target, "--target"), std::pair(&choice.urethra, "--urethra"),
                                    std::pair(&choice.rectum, "--rectum")}) {
    if (given->empty() || std::ranges::count(rois, *given, &Roi::name) > 0) continue;
    if (is_voxel_file(*given)) {
      *given = std::to_string(add_organ_file(masks, *given));
    } else if (given->find('+') != std::string::npos) {
      *given = std::to_string(add_joined_labels(masks, *given, flag));
    }
  }
  if (!choice.target.empty()) warn_of_cut_target(masks, find_roi(masks.contours, choice.target, "--target"));
  return std::move(masks.contours);
}

void name_mask_organs(Anatomy& anatomy) {
  const auto name = [](std::optional<Structure>& structure, Organ organ, const char* plain) {
    if (structure && name_fit(structure->name, organ) <= NameFit::doubtful) structure->name = plain;
  };
  name(anatomy.target, Organ::target, "Target");
  name(anatomy.urethra, Organ::urethra, "Urethra");
  name(anatomy.rectum, Organ::rectum, "Rectum");
}

}  // namespace seedplan
