#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "solver/api/settings/options.hpp"

namespace seedplan {

/// One verb of the command, in a file of its own:
///
///     class Inspect : public Verb { ... };
///     const VerbRegistration registration = register_verb<Inspect>("inspect", "List what a file holds", {"..."});
class Verb {
 public:
  virtual ~Verb() = default;
  /// Binds options to the verb's members.
  virtual void declare(Options& options) = 0;
  /// Returning is exit 0, InputError exit 2 and InfeasibleError exit 3. The options have been set.
  virtual void run(Options& options) = 0;
};

struct VerbRegistration {
  std::string name;
  std::string summary;
  std::vector<std::string> examples;  ///< Whole command lines.
  std::function<std::unique_ptr<Verb>()> make;
};

/// All verbs, in no particular order.
inline std::vector<VerbRegistration>& registered_verbs() {
  static std::vector<VerbRegistration> verbs;
  return verbs;
}

template <typename Kind>
VerbRegistration register_verb(std::string name, std::string summary, std::vector<std::string> examples) {
  return registered_verbs().emplace_back(VerbRegistration{std::move(name), std::move(summary), std::move(examples),
                                                          [] { return std::make_unique<Kind>(); }});
}

}  // namespace seedplan
