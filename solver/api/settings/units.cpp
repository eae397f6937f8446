#include "solver/api/settings/units.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

struct TypedUnit {
  std::string_view name;
  int power_of_ten = 0;
};

void take_units(Option& option, std::vector<TypedUnit> known) {
  option.assign = [units = std::move(known), assign = option.assign](const std::string& typed) {
    const std::string_view text = trimmed(typed);
    for (const TypedUnit& unit : units) {
      if (text.size() <= unit.name.size()) continue;
      const std::size_t digits = text.size() - unit.name.size();
      const std::optional<double> number = parse_number(text.substr(0, digits));
      if (!number || !same_name(text.substr(digits), unit.name)) continue;
      // Twelve digits drop the rounding error of the product.
      return assign(fmt::format("{:.12g}", *number * std::pow(10.0, unit.power_of_ten)));
    }
    assign(typed);
  };
}

}  // namespace

void take_lengths(Option& option) { take_units(option, {{"mm", 0}, {"cm", 1}}); }

void take_doses(Option& option) { take_units(option, {{"Gy", 0}, {"cGy", -2}}); }

}  // namespace seedplan
