#include "brachy/physics/seed_type.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>

#include "brachy/physics/source.hpp"

namespace seedplan {
namespace {

bool is_positive(double value) { return std::isfinite(value) && value > 0; }

struct Quantity {
  double value = 0;  ///< 0 where the text does not begin with a number.
  std::string unit;  ///< In lower case.
};

Quantity split_quantity(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  Quantity quantity;
  const char* const end = text.data() + text.size();
  for (const unsigned char c : std::string_view(std::from_chars(text.data(), end, quantity.value).ptr, end)) {
    if (c != ' ') quantity.unit += static_cast<char>(std::tolower(c));
  }
  return quantity;
}

}  // namespace

SeedType make_seed_type(SourceSeed seed, const Warn& warn) {
  constexpr double kLongestPermanentHalfLifeDays = 65;
  const Source& source = *seed.source;
  if (!is_positive(seed.strength_u)) {
    throw InputError(fmt::format("the strength of {} must be positive, such as 0.5 U", source.name));
  }
  if (seed.duration_h && !is_positive(*seed.duration_h)) {
    throw InputError("the duration of a temporary implant must be positive, such as 48 h");
  }
  if (seed.formalism == Formalism::tg43_2d && source.anisotropy.value.empty()) {
    throw InputError(fmt::format("source {} has no 2D anisotropy data; use the 1D formalism", source.name));
  }
  if (warn && source.confirmation == Confirmation::unconfirmed) {
    warn(fmt::format("source {} is unconfirmed: {}", source.name, source.evidence));
  }
  if (warn && !seed.duration_h && source.half_life_days > kLongestPermanentHalfLifeDays) {
    warn(fmt::format("{} has no duration, so it is taken as implanted for ever; its half-life is {:.0f} days",
                     source.name, source.half_life_days));
  }
  std::string name = fmt::format("{} {:.4g} U", source.name, seed.strength_u);
  return {std::move(name), std::move(seed)};
}

double parse_strength(std::string_view text, const Source& source) {
  const auto [value, unit] = split_quantity(text);
  const double strength_u = unit == "mci" ? value * source.u_per_mci.value_or(1) : value;
  if (!is_positive(strength_u) || (!unit.empty() && unit != "u" && unit != "mci")) {
    throw InputError(fmt::format("cannot read the strength \"{}\"; write it like 0.5, 0.5U or 0.4mCi", text));
  }
  if (unit == "mci" && !source.u_per_mci) {
    throw InputError(
        fmt::format("no confirmed factor turns mCi into U for {}; give the strength in U, like 0.5U", source.name));
  }
  return strength_u;
}

double parse_duration(std::string_view text) {
  const auto [value, unit] = split_quantity(text);
  double hours = 0;
  if (unit.empty() || unit == "h") hours = value;
  if (unit == "d") hours = value * 24;
  if (unit == "min") hours = value / 60;
  if (is_positive(hours)) return hours;
  throw InputError(fmt::format("cannot read the duration \"{}\"; write it like 48h, 3d or 20min", text));
}

}  // namespace seedplan
