#include "tools/sweep/case_search.hpp"

#include <fmt/format.h>
#include <glob.h>

#include <algorithm>
#include <filesystem>

#include "brachy/base/words.hpp"
#include "brachy/io/masks/nifti_file.hpp"
#include "solver/api/input/case_loader.hpp"

namespace seedplan {
namespace {

namespace fs = std::filesystem;

std::vector<SweepCase> wildcard_matches(const SweepCase& pattern) {
  std::error_code ignored;
  if (pattern.name.find_first_of("*?[") == std::string::npos || fs::exists(pattern.path, ignored)) return {pattern};
  const std::string base = pattern.path.substr(0, pattern.path.size() - pattern.name.size());
  std::string literal_base;
  for (const char letter : base) literal_base += letter == '/' ? "/" : std::string{'\\', letter};
  glob_t found{};
  glob((literal_base + pattern.name).c_str(), GLOB_NOSORT, nullptr,
       &found);  // NOLINT(concurrency-mt-unsafe): no run has started.
  std::vector<SweepCase> matches;
  for (std::size_t i = 0; i < found.gl_pathc; ++i) {
    const std::string path = found.gl_pathv[i];
    matches.push_back({path.substr(base.size()), path});
  }
  globfree(&found);
  if (matches.empty()) throw InputError(fmt::format("{} matches no file", printable(pattern.path)));
  std::ranges::sort(matches, {}, &SweepCase::name);
  return matches;
}

/// One that cannot be read counts too, so that it gets a row that says why.
bool may_be_a_case(const std::string& path) {
  try {
    if (looks_like_dicom(path)) return dicom_modality(path) == "RTSTRUCT";
    return has_nifti_name(path) || (path.ends_with(".json") && holds_contours(path));
  } catch (const InputError&) {
    return true;
  }
}

bool is_mask_of_another_organ(const fs::path& path) {
  const std::string name = path.filename();
  return has_nifti_name(name) &&
         (name_fit(name, Organ::urethra) != NameFit::none || name_fit(name, Organ::rectum) != NameFit::none);
}

void add_cases_in(const SweepCase& folder, int depth, std::vector<SweepCase>& cases, const Warn& warn) {
  constexpr int kDeepest = 6;
  if (find_dicom_files(folder.path, "RTSTRUCT").size() == 1 || holds_masks_of_one_patient(folder.path)) {
    cases.push_back(folder);
    return;
  }
  std::error_code ignored;
  std::vector<fs::path> entries;
  for (const auto& entry : fs::directory_iterator(folder.path, ignored)) entries.push_back(entry.path());
  std::ranges::sort(entries);
  for (const fs::path& path : entries) {
    const SweepCase inner{fs::path(folder.name) / path.filename(), path};
    if (path.filename().string().starts_with('.')) continue;
    if (fs::is_directory(path, ignored)) {
      if (depth < kDeepest) add_cases_in(inner, depth + 1, cases, warn);
    } else if (is_mask_of_another_organ(path)) {
      warn(inner.path + " is left out, since it is named as no gland; give each patient's masks a folder");
    } else if (may_be_a_case(path)) {
      cases.push_back(inner);
    }
  }
}

}  // namespace

std::vector<SweepCase> find_cases(const std::vector<SweepCase>& given, const Warn& warn) {
  std::vector<SweepCase> cases;
  for (const SweepCase& pattern : given) {
    for (const SweepCase& match : wildcard_matches(pattern)) {
      std::error_code ignored;
      const std::size_t before = cases.size();
      if (fs::is_directory(match.path, ignored)) add_cases_in(match, 0, cases, warn);
      if (cases.size() == before) cases.push_back(match);
    }
  }
  return cases;
}

}  // namespace seedplan
