#pragma once

// The installed library is thin handles over solver/api, so that the layers below stay free to change.

#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "brachy/problem/problem.hpp"
#include "solver/api/input/case_loader.hpp"
#include "solver/api/input/plan_input.hpp"
#include "solver/api/judging.hpp"
#include "solver/api/plan_outputs.hpp"
#include "solver/include/seedplan/seedplan.hpp"
#include "solver/planning/plan_changes.hpp"

// The library exports what is in seedplan::v1, so what its files share is hidden.
#pragma GCC visibility push(hidden)

namespace seedplan::v1 {

namespace core = ::seedplan;

struct Case::Data {
  std::shared_ptr<const CaseSource> source;
  std::string name;
  LoadedCase loaded;
  std::vector<Position> positions;
  std::set<std::string> warnings;  ///< Already given, which making the case anew must not repeat.

  /// Passes on the other warnings. It must not outlive its argument or this.
  Warn only_new(const WarningHandler& on_warning) const {
    return [this, &on_warning](const std::string& doubt) {
      if (on_warning && !warnings.contains(doubt)) on_warning(doubt);
    };
  }
};

struct Problem::Data {
  LoadedCase loaded;
  std::optional<core::Problem> problem;  ///< Absent for the clinical model, which builds one in each round.
};

struct Plan::Data {
  LoadedCase solved;
  core::Plan plan;
  std::vector<Seed> seeds;
  RunRecord record;
  std::optional<std::vector<SeedChange>> changes;  ///< After replanning.

  Json json() const;
};

struct Implant::Data {
  PlanInput file;
};

struct Evaluation::Data {
  std::shared_ptr<const CaseSource> source;
  Judgement judgement;
  bool is_brief = false;

  /// With the figures that a brief evaluation leaves out.
  Judgement in_full() const;
  /// The first plan's case, with an ROI that its settings did not name.
  core::Case case_with(const Measure& measure) const;
};

struct Access {
  template <class Handle>
  static const auto& data_of(const Handle& handle) {
    return *handle.data_;
  }

  template <class Handle, class... Parts>
  static Handle make(Parts... parts) {
    Handle handle;
    handle.data_ = std::make_shared<typename Handle::Data>(typename Handle::Data{std::move(parts)...});
    return handle;
  }
};

template <class Work>
auto with_public_errors(Work work) {
  try {
    return work();
  } catch (const core::InputError& error) {
    throw InputError(error.what());
  } catch (const core::InfeasibleError& error) {
    throw InfeasibleError(error.what());
  }
}

inline void require(bool holds, const std::string& otherwise) {
  if (!holds) throw InputError(otherwise);
}

/// Throws InputError where one is wrong, or is not of the topics that `call` takes.
RunSettings with_settings(RunSettings base, const Settings& more, Topics topics, std::string_view call);

/// Throws InputError for a seed that is not of this case.
std::vector<core::Seed> checked_seeds(const core::Case& input, std::span<const Seed> seeds);
std::vector<Seed> public_seeds(const std::vector<core::Seed>& seeds);
std::vector<PlacedSeed> in_the_patient(std::span<const core::PlacedSeed> seeds, const core::Case& input);
std::vector<Position> in_the_patient(std::span<const Vec3> points, const core::Case& input);
OutputRequest output_request(const OutputFiles& files);

}  // namespace seedplan::v1

#pragma GCC visibility pop
