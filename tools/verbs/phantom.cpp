#include <fmt/format.h>

#include <optional>
#include <string>

#include "brachy/base/limits.hpp"
#include "brachy/base/words.hpp"
#include "brachy/io/case_file.hpp"
#include "brachy/io/dicom/structure_set.hpp"
#include "brachy/io/text/output_file.hpp"
#include "brachy/problem/objective.hpp"
#include "solver/api/phantom_case.hpp"
#include "tools/cli/console.hpp"
#include "tools/cli/verb.hpp"

namespace seedplan {
namespace {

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
    settings_.dose.declare(options);
    settings_.contours.declare_spacings(options);
  }

  void run(Options& options) override {
    if (positions_ && options.given("volume")) throw InputError("--positions and --volume both set the size; give one");
    shape_.rng_seed = static_cast<std::uint64_t>(rng_seed_);
    if (positions_) shape_.volume_cc = volume_for_positions(shape_, *positions_, settings_.contours.geometry);
    const std::string name = fmt::format("phantom-{}{}", rng_seed_, shape_.mirrored ? "-mirrored" : "");
    if (name_key(path_).ends_with("dcm")) {
      write_structure_set(options, name);
    } else {
      write_case(name);
    }
  }

 private:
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

  void write_case(const std::string& name) const {
    Case input = phantom_case(shape_, settings_, points_, print_warning);
    input.name = name;
    write_case_file(path_, input);
    print_result(fmt::format("Wrote {}: a synthetic prostate of {:.1f} cc, with {} positions and {} points\n",
                             printable(path_), shape_.volume_cc, input.positions_mm.size(), all_points(input).size()));
  }

  std::string path_;
  PhantomShape shape_;
  std::optional<int> positions_;
  std::optional<int> points_;
  int rng_seed_ = 1;
  RunSettings settings_;
};

const VerbRegistration kPhantomVerb = register_verb<PhantomVerb>(
    "phantom", "Make a synthetic case or structure set",
    {"seedplan phantom -o RS.dcm --volume 40 --rng-seed 7", "seedplan phantom -o small.json --positions 30 --mirrored",
     "seedplan phantom -o large.json --positions 4000 --points 22000"});

}  // namespace
}  // namespace seedplan
