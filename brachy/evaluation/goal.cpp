#include "brachy/evaluation/goal.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

#include "brachy/anatomy/geometry.hpp"
#include "brachy/base/errors.hpp"
#include "brachy/base/words.hpp"

namespace seedplan {
namespace {

// The readers below throw the bare cause; parse_measure and parse_goal add the whole text and an example.

std::string squeezed(std::string_view text) {
  std::string kept;
  for (const unsigned char c : text) {
    if (std::isspace(c) == 0) kept += static_cast<char>(std::tolower(c));
  }
  return kept;
}

struct TypedUnit {
  Unit unit = Unit::percent;
  double scale = 1;
};

std::optional<TypedUnit> find_unit(std::string_view text) {
  const std::string name = squeezed(text);
  if (name.empty() || name == "%") return TypedUnit{Unit::percent};
  if (name == "gy") return TypedUnit{Unit::gy};
  if (name == "cgy") return TypedUnit{Unit::gy, 0.01};
  if (name == "cc" || name == "cm3" || name == "cm³" || name == "ml") return TypedUnit{Unit::cc};
  return std::nullopt;
}

TypedUnit read_unit(std::string_view text, bool is_dose) {
  const std::optional<TypedUnit> typed = find_unit(text);
  if (!typed || typed->unit == (is_dose ? Unit::cc : Unit::gy)) {
    throw InputError(fmt::format("{} is not a unit of {}", in_quotes(trimmed(text)),
                                 is_dose ? "dose (% or Gy)" : "volume (% or cc)"));
  }
  return *typed;
}

struct Amount {
  double value = 0;
  Unit unit = Unit::percent;
};

Amount read_amount(std::string_view typed_text, bool is_dose) {
  const std::string_view text = trimmed(typed_text);
  const std::size_t digits = std::min(text.find_first_not_of("0123456789.,"), text.size());
  std::string number(text.substr(0, digits));
  // A comma before exactly three digits may separate thousands, so it is left to fail.
  const std::size_t comma = number.find(',');
  if (comma != std::string::npos && (number.size() - comma != 4 || number.starts_with("0,"))) number[comma] = '.';
  const std::optional<double> value = parse_number(number);
  if (!value || !std::isfinite(*value)) throw InputError(fmt::format("{} is not an amount", in_quotes(text)));
  const TypedUnit typed = read_unit(text.substr(digits), is_dose);
  if (!is_dose && typed.unit == Unit::percent && *value > 100) throw InputError("a volume cannot be over 100%");
  return {*value * typed.scale, typed.unit};
}

Metric read_metric(std::string_view text) {
  const std::string name = squeezed(text);
  if (name == "dmean" || name == "mean") return {Metric::Kind::mean_dose};
  if (name == "dmax" || name == "max") return {Metric::Kind::dose, 0};
  if (name == "dmin" || name == "min") return {Metric::Kind::dose, 100};
  if (name.size() < 2 || (name[0] != 'v' && name[0] != 'd') || std::isalpha(static_cast<unsigned char>(name[1])) != 0) {
    throw InputError(fmt::format("{} is not a metric such as V100, D90, D2cc or Dmean", in_quotes(text)));
  }
  const bool is_volume = name[0] == 'v';
  const Amount level = read_amount(text.substr(1), is_volume);
  return {is_volume ? Metric::Kind::volume : Metric::Kind::dose, level.value, level.unit};
}

/// Takes the last word off `text`.
std::string_view pop_word(std::string_view& text) {
  text = trimmed(text);
  const std::size_t start = text.find_last_of(" \t") + 1;
  const std::string_view word = text.substr(start);
  text = trimmed(text.substr(0, start));
  return word;
}

/// Takes the word "displaced" off the end of `text`, if it is there.
bool pop_displaced(std::string_view& text) {
  std::string_view rest = text;
  if (squeezed(pop_word(rest)) != "displaced" || rest.empty()) return false;
  text = rest;
  return true;
}

Measure read_measure(std::string_view text) {
  std::string_view structure = text;
  bool displaced = pop_displaced(structure);
  std::string metric(pop_word(structure));
  if (!metric.empty() && find_unit(metric)) metric.insert(0, pop_word(structure));  // As in "D2 cc".
  displaced = displaced || pop_displaced(structure);
  if (const std::size_t space = structure.find(' ');
      !displaced && space != std::string_view::npos && squeezed(structure.substr(0, space)) == "displaced") {
    displaced = true;
    structure = trimmed(structure.substr(space));
  }
  if (structure.ends_with(':')) structure.remove_suffix(1);
  Measure measure{std::string(structure), read_metric(metric), displaced};
  if (structure.empty()) throw InputError("it names no structure");
  return measure;
}

Goal read_goal(std::string_view typed) {
  std::string text(typed);
  for (const auto& [sign, plain] : {std::pair<std::string_view, std::string_view>{"≥", ">="}, {"≤", "<="}}) {
    if (const std::size_t at = text.rfind(sign); at != std::string::npos) text.replace(at, sign.size(), plain);
  }
  // The last sign, because a structure's name may hold one too.
  const std::size_t sign = text.find_last_of("<>");
  if (sign == std::string::npos) throw InputError("it has no >= or <=");
  const std::string_view left = std::string_view(text).substr(0, sign);
  std::string_view right = std::string_view(text).substr(sign + 1);
  if (right.starts_with('=')) right.remove_prefix(1);

  Goal goal{read_measure(left), text[sign] == '>'};
  const Amount limit = read_amount(right, goal.measure.metric.kind != Metric::Kind::volume);
  goal.limit = limit.value;
  goal.measure.metric.unit = limit.unit;
  return goal;
}

double gy_of(double dose, Unit unit, double prescription_gy) {
  return unit == Unit::percent ? dose / 100 * prescription_gy : dose;
}

double share_of(double volume, Unit unit, double whole_cc) { return volume / (unit == Unit::percent ? 100 : whole_cc); }

const Structure* if_contoured(const Structure& structure) { return volume_cc(structure) > 0 ? &structure : nullptr; }

}  // namespace

std::string_view unit_name(Unit unit) {
  if (unit == Unit::percent) return "%";
  return unit == Unit::gy ? "Gy" : "cc";
}

std::string Metric::name() const {
  if (kind == Kind::mean_dose) return "Dmean";
  if (kind == Kind::dose && level == 0) return "Dmax";
  if (kind == Kind::dose && level == 100 && level_unit == Unit::percent) return "Dmin";
  return fmt::format("{}{:.10g}{}", kind == Kind::volume ? 'V' : 'D', level,
                     level_unit == Unit::percent ? "" : unit_name(level_unit));
}

double Metric::value(const Dvh& dvh, double prescription_gy) const {
  if (kind == Kind::volume) {
    return dvh.share_at_least(gy_of(level, level_unit, prescription_gy)) * (unit == Unit::cc ? dvh.volume_cc() : 100);
  }
  const double gy =
      kind == Kind::mean_dose ? dvh.mean_gy() : dvh.dose_to_share(share_of(level, level_unit, dvh.volume_cc()));
  return unit == Unit::gy ? gy : 100 * gy / prescription_gy;
}

std::string Measure::text() const { return structure + " " + metric.name() + (displaced ? " displaced" : ""); }

std::string Goal::text() const {
  const Unit unit = measure.metric.unit;
  return fmt::format("{} {} {:.10g}{}{}", measure.text(), at_least ? ">=" : "<=", limit,
                     unit == Unit::percent ? "" : " ", unit_name(unit));
}

Measure parse_measure(std::string_view text) {
  try {
    std::string_view rest = text;
    std::string_view unit = pop_word(rest);
    if (!find_unit(unit)) {
      rest = text;
      unit = {};
    }
    Measure measure = read_measure(rest);
    const TypedUnit wanted = read_unit(unit, measure.metric.kind != Metric::Kind::volume);
    if (wanted.scale != 1) throw InputError("doses are given in % or Gy");
    measure.metric.unit = wanted.unit;
    return measure;
  } catch (const InputError& cause) {
    throw InputError(fmt::format(R"(cannot read the metric {}: {}; write it like "target V90" or "rectum D1cc Gy")",
                                 in_quotes(text), cause.what()));
  }
}

Goal parse_goal(std::string_view text) {
  try {
    return read_goal(text);
  } catch (const InputError& cause) {
    throw InputError(
        fmt::format(R"(cannot read the goal {}: {}; write it like "target V100 >= 98" or "rectum D2cc <= 145 Gy")",
                    in_quotes(text), cause.what()));
  }
}

const Structure* find_structure(const Anatomy& anatomy, std::string_view name) {
  std::vector<std::string> known{"target", "urethra", "rectum"};
  std::vector<const Structure*> all;
  std::size_t role = 0;
  for (const auto* organ : {&anatomy.target, &anatomy.urethra, &anatomy.rectum}) {
    if (same_name(name, known[role++])) return *organ ? if_contoured(**organ) : nullptr;
    if (*organ) all.push_back(&**organ);
  }
  for (const Structure& other : anatomy.others) all.push_back(&other);

  const Structure* found = nullptr;
  for (const Structure* structure : all) {
    if (!structure->name.empty()) known.push_back(structure->name);
    if (!same_name(structure->name, name)) continue;
    if (found != nullptr && if_contoured(*found) != nullptr && if_contoured(*structure) != nullptr) {
      throw InputError(fmt::format("ROIs {} and {} are both named {}; give the number", found->number,
                                   structure->number, in_quotes(name)));
    }
    if (found == nullptr || if_contoured(*found) == nullptr) found = structure;
  }
  for (const Structure* structure : all) {
    if (found == nullptr && std::to_string(structure->number) == name) found = structure;
  }
  if (found == nullptr) throw InputError(unknown_name_message("structure", name, known));
  return if_contoured(*found);
}

std::optional<DvhCorner> corner_of(const Goal& goal, double volume_cc, double prescription_gy) {
  const Metric& metric = goal.measure.metric;
  if (metric.kind == Metric::Kind::mean_dose) return std::nullopt;
  if (metric.kind == Metric::Kind::volume) {
    return DvhCorner{gy_of(metric.level, metric.level_unit, prescription_gy),
                     std::min(share_of(goal.limit, metric.unit, volume_cc), 1.0)};
  }
  return DvhCorner{gy_of(goal.limit, metric.unit, prescription_gy),
                   std::min(share_of(metric.level, metric.level_unit, volume_cc), 1.0)};
}

}  // namespace seedplan
