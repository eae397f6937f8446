#pragma once

// The seedplan library: load a case, build a problem, solve it, evaluate the seeds.
// Research software, not a medical device.
//
// Case, Problem, Plan, Implant and Evaluation never change and are cheap to copy, so any thread may use them, and
// several solves may run at once. The library never prints, exits or installs a signal handler.

#include <array>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#pragma GCC visibility push(default)

namespace seedplan::v1 {

/// Such as "0.1.0".
std::string_view version();

/// The call or an input is wrong. The message is one line that names the cause.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// No plan meets the hard constraints. The message names those that conflict.
struct InfeasibleError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Receives doubts about an input that do not stop the work.
using WarningHandler = std::function<void(const std::string&)>;

/// Any option of the command that shapes a case, a model, a solve or an evaluation, by its long name and with its value
/// as it is typed there: {"max-needles", 22}, {"upper", "urethra=1.2"}, {"no-back-to-back", true}.
struct Setting {
  Setting(std::string named, std::string text) : name(std::move(named)), value(std::move(text)) {}
  Setting(std::string named, const char* text) : name(std::move(named)), value(text) {}
  Setting(std::string named, double number);
  template <std::integral Whole>
  Setting(std::string named, Whole number) : name(std::move(named)), value(std::to_string(number)) {}
  Setting(std::string named, bool truth) : name(std::move(named)), value(truth ? "true" : "false") {}

  std::string name;  ///< In any letter case, with '-' or '_'.
  std::string value;
};

/// A repeatable setting, such as "goal", gains a value each time; of any other the last one counts.
using Settings = std::vector<Setting>;

struct SettingInfo {
  std::string name;
  std::string value_name;  ///< Such as "MM" or "on|off"; empty for one that is true or false.
  std::string help;
  std::string group;  ///< Its heading in the command's help.
  bool is_repeatable = false;
  bool is_of_the_case = false;  ///< Then load_case(), make_case() and Case::with() take it.
};

std::vector<SettingInfo> list_settings();

/// A structure set needs a prescription, a source and a strength. For a case file they replace its own.
struct CaseOptions {
  std::string target;   ///< An ROI's name or number; guessed where empty.
  std::string urethra;  ///< The same, or "none".
  std::string rectum;
  std::optional<double> prescription_gy;
  std::string source;  ///< A built-in source, such as "I125-6711", as a permanent implant.
  std::optional<double> strength_u;
  std::optional<int> max_needles;
  std::function<void(const std::string&)> on_warning;
};

enum class Model {
  most_bounds_met,  ///< Model 1.
  least_deviation,  ///< Model 2.
  norm,
  clinical,
};

struct ModelOptions {
  double norm_q = 2;  ///< Of the norm model: at least 1, or infinite.
  /// Of the clinical model, such as "target V100 >= 98". Where there are none it takes the usual ones.
  std::vector<std::string> goals;
};

/// A seed on the template, by its indices in the case's lists.
struct Seed {
  int position = 0;
  int type = 0;
  friend bool operator==(const Seed&, const Seed&) = default;
};

/// In the patient's coordinates.
struct Position {
  double x_mm = 0;
  double y_mm = 0;
  double z_mm = 0;
};

/// A seed anywhere. Its type indexes the seed types of its plan, or else of the case.
struct PlacedSeed {
  Position xyz;
  int type = 0;
};

/// Each bound and weight is empty for its default, one number for the group, or a number for each point.
struct PointGroup {
  std::string kind;  ///< "rectum", "urethra", "contour", "uniformity", "organ" or "boost".
  std::vector<Position> points;
  std::vector<double> lower;  ///< This, `upper` and `aim` are multiples of the prescription.
  std::vector<double> upper;
  std::vector<double> aim;  ///< Of the norm model.
  std::vector<double> lower_weight;
  std::vector<double> upper_weight;
  std::string name;
};

/// One seed's total dose at rising radii.
struct DoseTable {
  std::string name;
  std::vector<double> radius_mm;
  std::vector<double> dose_gy;
};

/// A closed contour in a plane. One inside another is a hole.
struct Outline {
  double z_mm = 0;
  std::vector<std::array<double, 2>> polygon_mm;
};

struct Structure {
  std::string name;  ///< "target", "urethra", "rectum", or any other for goals and figures.
  std::vector<Outline> outlines;
};

/// A volume of labels, with 0 outside.
struct Mask {
  std::string name;  ///< Of its organ, such as "prostate". A case's only mask needs none.
  std::array<std::size_t, 3> shape{};
  std::span<const float> voxels;  ///< The first axis changes fastest.
  /// From voxel indices to millimetres right, anterior and superior, as in NIfTI.
  std::array<std::array<double, 4>, 3> affine{};
};

/// A structure as a case holds it.
struct Contours {
  std::string label;  ///< "target", "urethra" or "rectum", or else its name.
  std::string name;
  double volume_cc = 0;
  bool is_surrogate = false;
  std::vector<std::vector<Position>> outlines;
};

/// A case in memory. Needles run along z, and +y is posterior. Without positions and point groups, those are laid out
/// from the structures as for a structure set.
struct CaseArrays {
  std::string name;
  std::vector<Position> positions;
  std::vector<PointGroup> point_groups;
  std::vector<DoseTable> dose_tables;  ///< Only with positions. The settings "source" and "strength" do instead.
  std::vector<Structure> structures;
};

/// The files to write, each whole or not at all. An empty path is not written.
struct OutputFiles {
  std::string report;  ///< HTML.
  std::string rtplan;
  std::string rtdose;
  std::string loading_list;   ///< CSV.
  std::string dvh;            ///< CSV.
  bool show_patient = false;  ///< In the report.
  std::string rtstruct;
};

struct SolveOptions {
  double time_limit_seconds = 10;  ///< Wall time; may be infinite.
  /// Does not depend on the machine; 1000 units take a core one to two seconds.
  double work_limit = std::numeric_limits<double>::infinity();
  double gap_limit = 0;        ///< Stop once (penalty - bound) / penalty is no larger.
  double memory_limit_mb = 0;  ///< 0 for half of the machine's memory.
  int threads = 0;             ///< 0 for all cores.
  std::uint64_t rng_seed = 1;
  bool deterministic = false;  ///< The same plan on any number of threads, unless time or a stop ends the solve.
  std::vector<Seed> start;
};

struct Progress {
  double seconds = 0;
  std::int64_t nodes = 0;
  double penalty = 0;
  double bound = 0;
  std::vector<Seed> seeds;  ///< The best plan so far.
};

/// Called for each better plan and about ten times a second, from any thread but one call at a time.
/// An exception from it stops the solve and is thrown again by solve().
using Observer = std::function<void(const Progress&)>;

enum class Status { optimal, time_limit, work_limit, gap_limit, memory_limit, interrupted };

struct Access;

class Case {
 public:
  /// Reads a case file, an RT Structure Set, a NIfTI mask, or a folder with either. Throws InputError.
  explicit Case(const std::string& path, const CaseOptions& options = {});

  const std::string& name() const;
  double prescription_gy() const;
  const std::vector<Position>& positions() const;
  /// Which ROIs were taken, and what was assumed.
  const std::vector<std::string>& notes() const;

  std::vector<std::string> seed_types() const;
  std::vector<Contours> contours() const;

  /// The same input with further case settings, without reading it again. Throws as load_case() does.
  Case with(const Settings& settings, const WarningHandler& on_warning = {}) const;
  /// Writes a case file. Throws InputError.
  void save(const std::string& path) const;

 private:
  friend Access;
  Case() = default;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// Reads an input as the command does, with its defaults and any of its case settings. Throws InputError, or
/// InfeasibleError where no position is left open.
Case load_case(const std::string& path, const Settings& settings = {}, const WarningHandler& on_warning = {});
/// The same from memory. With positions it needs the setting "prescription".
Case make_case(const CaseArrays& arrays, const Settings& settings = {}, const WarningHandler& on_warning = {});

/// The same from one volume of labels, or from a mask for each organ. The voxels are needed only during the call.
Case make_mask_case(std::span<const Mask> masks, const Settings& settings = {}, const WarningHandler& on_warning = {});
/// A synthetic gland with its urethra and rectum, as `seedplan phantom` draws it.
Case make_phantom(double volume_cc, std::uint64_t rng_seed, const Settings& settings = {},
                  const WarningHandler& on_warning = {});

/// What `seedplan inspect --json` prints. Throws InputError.
std::string inspect_json(const std::string& path, const WarningHandler& on_warning = {});
/// Of the built-in sources.
std::vector<std::string> source_names();

/// A model's numbers, for another solver. A column is a seed that a plan may use.
struct ModelArrays {
  std::span<const double> dose_gy;  ///< One column after another, each with a dose for every point.
  std::vector<Position> points;
  std::vector<std::string> group_names;
  std::vector<int> point_groups;  ///< Each point's index in `group_names`.
  /// Less the dose of any seeds already implanted. A side without a bound has the weight 0.
  std::vector<double> lower_gy;
  std::vector<double> upper_gy;
  std::vector<double> lower_weight;
  std::vector<double> upper_weight;
  std::vector<Seed> columns;
  std::vector<Position> column_xyz;
  std::vector<int> column_needles;
  std::vector<std::array<int, 2>> conflicts;  ///< Pairs of columns that cannot both be used.
  int max_needles = 0;
  int min_seeds = 0;
  int max_seeds = 0;
  double needle_cost = 0;
  double seed_cost = 0;
};

/// A case in one model, laid open. It never changes, and its arrays live as long as any copy of it.
class OpenModel {
 public:
  /// Takes the model settings. Of the clinical model it has the first sample of points. Throws InputError.
  explicit OpenModel(const Case& input, const Settings& settings = {});

  const ModelArrays& arrays() const;
  /// With the needle and seed costs. This and broken_rule() throw InputError for a wrong or repeated column.
  double penalty(std::span<const int> columns) const;
  /// The first implant rule that these columns break, in words.
  std::optional<std::string> broken_rule(std::span<const int> columns) const;

 private:
  struct Data;
  std::shared_ptr<const Data> data_;
};

class Problem {
 public:
  /// Computes the dose matrix, which all solves of this problem share. Throws InputError.
  Problem(const Case& input, Model model, const ModelOptions& options = {});

 private:
  friend Access;
  struct Data;
  std::shared_ptr<const Data> data_;
};

class Plan {
 public:
  Status status() const;
  double penalty() const;
  /// No plan of the problem has a lower penalty.
  double bound() const;
  const std::vector<Seed>& seeds() const;
  /// Writes a plan file, whole or not at all. Throws InputError.
  void save(const std::string& path) const;

  /// In the order of seeds(). After replan() these are the seeds still to come.
  std::vector<PlacedSeed> placed_seeds() const;
  /// What the command prints after a solve; after replan(), with the changes needle by needle.
  std::string summary() const;
  /// The text of its plan file.
  std::string json() const;
  /// Writes the case that the penalty and bound are about: for the clinical model, its last sample of points.
  void save_solved_case(const std::string& path) const;
  /// Throws InputError.
  void write(const OutputFiles& files) const;

 private:
  friend Access;
  Plan() = default;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// Returns the best plan found by the first limit or stop request. Throws InputError or InfeasibleError.
Plan solve(const Problem& problem, const SolveOptions& options = {}, const Observer& observer = {},
           std::stop_token stop = {});

/// Seeds from anywhere: to evaluate, to start from, or already in the patient.
class Implant {
 public:
  /// Reads a plan file, seeds in CSV, an RT Plan or a general solver's solution. Throws InputError.
  explicit Implant(const std::string& path, const WarningHandler& on_warning = {});
  /// Throws InputError.
  explicit Implant(std::span<const PlacedSeed> seeds);
  Implant(const Plan& plan);  // NOLINT(google-explicit-constructor): a plan goes wherever its saved file would.

  /// All its seeds, with those already implanted first. Some files give only indices, which need the case.
  std::vector<PlacedSeed> placed_seeds(const Case& input) const;
  /// The planned seeds, each on the free position nearest to it. Every change gets a warning.
  std::vector<Seed> on_template(const Case& input, const WarningHandler& on_warning = {}) const;

 private:
  friend Access;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// How a caller follows and steers planning.
struct Control {
  Observer observer;
  std::stop_token stop;
  std::vector<Implant> starts;
  WarningHandler on_warning;
};

/// Plans as `seedplan solve` does, with any model and solver settings. Throws InputError or InfeasibleError.
Plan optimise(const Case& input, const Settings& settings = {}, const Control& control = {});

/// Plans the rest of an implant as `seedplan replan` does; `implanted` is every seed in place so far. What `settings`
/// lacks carries over from the case, and else from the old plan. A limit on needles or seeds in `settings` is for what
/// remains; one that carries over is for the whole implant.
Plan replan(const Case& input, const Implant& old_plan, const Implant& implanted, const Settings& settings = {},
            const Control& control = {});

struct TradeoffPoint {
  int max_needles = 0;
  Plan plan;
};

/// The best plan at each of the rising needle limits, with the model and solver settings applying to each. A limit that
/// no plan meets gets a warning and no point.
std::vector<TradeoffPoint> tradeoff(const Case& input, const std::vector<int>& needle_limits,
                                    const Settings& settings = {}, const WarningHandler& on_warning = {},
                                    std::stop_token stop = {});

/// Writes a linear model for a general solver, with the settings "model", "norm", "format" and "formulation".
/// Throws InputError.
void export_model(const Case& input, const std::string& path, const Settings& settings = {});

class Evaluation {
 public:
  int needles() const;
  /// A dose-volume figure such as "target V100", "urethra D10" or "rectum D2cc Gy", in percent unless a unit is
  /// named. Nothing where the case lacks that structure. Throws InputError for a text that is no such figure.
  std::optional<double> measure(std::string_view text) const;

  /// In the plan's own model or the one asked for. Nothing without a model, or for seeds off the case's positions.
  std::optional<double> penalty() const;
  /// The total dose at any points. Throws InputError for a coordinate that is no number, or is too large.
  std::vector<double> dose_gy(std::span<const Position> points) const;
  /// The cumulative histogram: the percentage of a structure that gets at least each dose. Throws InputError.
  std::vector<double> dvh_percent(const std::string& structure, std::span<const double> dose_gy) const;
  /// All figures, as `seedplan evaluate` prints them with and without --json.
  std::string json() const;
  std::string text() const;
  /// Throws InputError.
  void write(const OutputFiles& files) const;

 private:
  friend Access;
  Evaluation() = default;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// Judges seeds on a fine sample that no model sees. Throws InputError for a seed that is not of this case.
Evaluation evaluate(const Case& input, std::span<const Seed> seeds);

/// Judges any plan as `seedplan evaluate` does, with its settings, such as "model", "goal" and "robustness".
/// Throws InputError.
Evaluation evaluate_plan(const Case& input, const Implant& plan, const Settings& settings = {},
                         const WarningHandler& on_warning = {});

/// The same for two plans side by side. Single figures and DICOM files are those of the first.
Evaluation compare_plans(const Case& input, const Implant& first, const Implant& second, const Settings& settings = {},
                         const WarningHandler& on_warning = {});

}  // namespace seedplan::v1

#pragma GCC visibility pop
