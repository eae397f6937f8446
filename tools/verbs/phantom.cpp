#include "brachy/case/phantom.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/case/case_check.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/problem/objective.hpp"
#include "tools/case_flags.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

constexpr Range kPhantomVolumesCc{0.5, 8000};

/// The input, near `guess`, for which `count` comes nearest to `wanted`. It must grow about as input^power.
template <typename Count>
double fit_to_count(double wanted, double guess, double power, Range range, Count count) {
  constexpr int kTrials = 12;
  double best = guess;
  double least_miss = std::numeric_limits<double>::infinity();
  for (int trial = 0; trial < kTrials && least_miss > 0.002 * wanted; ++trial) {
    guess = std::clamp(guess, range.low, range.high);
    const auto got = static_cast<double>(count(guess));
    if (std::abs(got - wanted) < least_miss) {
      least_miss = std::abs(got - wanted);
      best = guess;
    }
    // Counts move in steps; ever shorter strides keep the search from jumping between two of them.
    guess *= std::pow(wanted / got, 1 / (power * (1 + 0.3 * trial)));
  }
  return best;
}

/// With a table in place of a source's name, any program can score plans for the case.
void tabulate_dose(SeedType& type) {
  const auto* seed = std::get_if<SourceSeed>(&type.dose);
  if (seed == nullptr || seed->formalism != Formalism::tg43_1d) return;
  const SeedDose dose = make_seed_dose(type);
  DoseTable table{{1, 1.5, 2, 2.5, 3, 4, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60, 70, 80, 90, 100, 150, 200}, {}};
  for (const double radius : table.radius_mm) {
    table.dose_gy.push_back(parse_number(fmt::format("{:.6g}", dose({radius, 0, 0}))).value_or(0));
  }
  type.dose = std::move(table);
}

void round_to_micrometres(std::vector<Vec3>& points) {
  const auto rounded = [](double mm) { return std::round(mm * 1000) / 1000 + 0.0; };
  for (Vec3& point : points) point = {rounded(point.x), rounded(point.y), rounded(point.z)};
}

class PhantomVerb : public Verb {
 public:
  void declare(Options& options) override {
    options.output("output", "FILE", path_, "A name that ends in .dcm gets an RT Structure Set, any other a case file")
        .short_name('o')
        .required();
    options.number("volume", "CC", shape_.volume_cc, kPhantomVolumesCc, "The gland's volume");
    options.integer("positions", "N", positions_, {4, static_cast<double>(limits::kPositions)},
                    "Choose the volume that gives about this many positions");
    options.integer("points", "N", points_, {20, static_cast<double>(limits::kPoints)},
                    "Choose the point spacings that give about this many points");
    options.integer("rng-seed", "N", rng_seed_, Range::at_least(0), "Picks the gland's shape");
    options.flag("mirrored", shape_.mirrored, "Make it exactly symmetric about x = 0");
    options.group("Case files");
    flags_.declare_dose(options);
    flags_.declare_spacings(options);
  }

  void run(Options& options) override {
    if (positions_ && options.given("volume")) throw InputError("--positions and --volume both set the size; give one");
    shape_.rng_seed = static_cast<std::uint64_t>(rng_seed_);
    if (positions_) fit_volume(*positions_);
    const std::string name = fmt::format("phantom-{}{}", rng_seed_, shape_.mirrored ? "-mirrored" : "");
    if (name_key(path_).ends_with("dcm")) {
      write_structure_set(options, name);
    } else {
      write_case(name);
    }
  }

 private:
  void fit_volume(int positions) {
    const CaseGeometry& geometry = flags_.geometry();
    const double cell_cc =
        geometry.template_spacing_mm * geometry.template_spacing_mm * geometry.plane_spacing_mm / 1000;
    shape_.volume_cc = fit_to_count(positions, positions * cell_cc, 1, kPhantomVolumesCc, [&](double volume) {
      shape_.volume_cc = volume;
      return build_case(phantom_anatomy(shape_), geometry).positions_mm.size();
    });
  }

  void fit_spacings(const Anatomy& anatomy, int points) {
    const CaseGeometry usual = flags_.geometry();
    const auto scaled = [&](double factor) {
      CaseGeometry geometry = usual;
      geometry.point_spacing_mm *= factor;
      geometry.contour_spacing_mm *= factor;
      return geometry;
    };
    flags_.geometry() = scaled(fit_to_count(points, 1, -2, {0.05, 20}, [&](double factor) {
      return all_points(build_case(anatomy, scaled(factor))).size();
    }));
  }

  void write_structure_set(const Options& options, const std::string& name) const {
    for (const Option& option : options.all()) {
      if ((option.group == "Case files" || option.name == "points") && options.given(option.name)) {
        throw InputError(fmt::format("--{} is for a case file; a structure set holds only contours", option.name));
      }
    }
    write_file(path_, encode_structure_set(phantom_anatomy(shape_), name));
    print_result(fmt::format("Wrote {}: a synthetic prostate of {:.1f} cc, with its urethra and rectum\n",
                             printable(path_), shape_.volume_cc));
  }

  void write_case(const std::string& name) {
    const Anatomy anatomy = phantom_anatomy(shape_);
    if (points_) fit_spacings(anatomy, *points_);
    Case input = flags_.build(anatomy, print_warning).input;
    input.name = name;
    round_to_micrometres(input.positions_mm);
    for (PointGroup& group : input.point_groups) round_to_micrometres(group.points_mm);
    if (shape_.mirrored) mirror_exactly(input);
    std::ranges::for_each(input.seed_types, tabulate_dose);
    check_case(input);
    write_case_file(path_, input);
    print_result(fmt::format("Wrote {}: a synthetic prostate of {:.1f} cc, with {} positions and {} points\n",
                             printable(path_), shape_.volume_cc, input.positions_mm.size(), all_points(input).size()));
  }

  std::string path_;
  PhantomShape shape_;
  std::optional<int> positions_;
  std::optional<int> points_;
  int rng_seed_ = 1;
  CaseFlags flags_;
};

const VerbRegistration kPhantomVerb = register_verb<PhantomVerb>(
    "phantom", "Make a synthetic case or structure set",
    {"seedplan phantom -o RS.dcm --volume 40 --rng-seed 7", "seedplan phantom -o small.json --positions 30 --mirrored",
     "seedplan phantom -o large.json --positions 4000 --points 22000"});

}  // namespace
}  // namespace seedplan
