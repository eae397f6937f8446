#pragma once

// The seedplan library: load a case, build a problem, solve it, evaluate the seeds.
// Research software, not a medical device.
//
// Case, Problem, Plan and Evaluation never change and are cheap to copy, so any thread may use them, and several
// solves may run at once. The library never prints, exits or installs a signal handler.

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
  /// Reads a case file, an RT Structure Set, or a folder with one. Throws InputError.
  explicit Case(const std::string& path, const CaseOptions& options = {});

  const std::string& name() const;
  double prescription_gy() const;
  const std::vector<Position>& positions() const;

 private:
  friend Access;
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

 private:
  friend Access;
  Plan() = default;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// Returns the best plan found by the first limit or stop request. Throws InputError or InfeasibleError.
Plan solve(const Problem& problem, const SolveOptions& options = {}, const Observer& observer = {},
           std::stop_token stop = {});

class Evaluation {
 public:
  int needles() const;
  /// A dose-volume figure such as "target V100", "urethra D10" or "rectum D2cc Gy", in percent unless a unit is
  /// named. Nothing where the case lacks that structure. Throws InputError for a text that is no such figure.
  std::optional<double> measure(std::string_view text) const;

 private:
  friend Access;
  Evaluation() = default;
  struct Data;
  std::shared_ptr<const Data> data_;
};

/// Judges seeds on a fine sample that no model sees. Throws InputError for a seed that is not of this case.
Evaluation evaluate(const Case& input, std::span<const Seed> seeds);

}  // namespace seedplan::v1

#pragma GCC visibility pop
