#include "solver/api/input/start_file.hpp"

#include "brachy/io/plan_seeds.hpp"

namespace seedplan {

SavedPlan read_seeds(const PlanInput& file, const LoadedCase& loaded, const Warn& warn) {
  SavedPlan saved = file.saved();
  if (file.rt_plan() && !file.names_its_source()) {
    if (loaded.is_dicom()) check_same_frame(*file.rt_plan(), loaded.references, warn);
    for (SavedSeed& seed : saved.seeds) seed.type = 0;
    return saved;
  }
  const JudgedPlan placed = file.place(loaded, {.implant_day = loaded.settings.dose.seeds.implant_day}, warn);
  saved.seed_types = placed.input.seed_types;
  saved.seeds.clear();
  saved.is_from_base_plane = false;
  for (const PlacedSeed& seed : placed.planned) {
    saved.seeds.push_back({.type = seed.type, .xyz_mm = loaded.input.frame.to_patient(seed.xyz_mm)});
  }
  return saved;
}

std::vector<Seed> read_start(const PlanInput& file, const LoadedCase& loaded, const Warn& warn) {
  return seeds_on_template(read_seeds(file, loaded, warn), loaded.input, warn);
}

}  // namespace seedplan
