#include "brachy/seed_type.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>

#include "brachy/source.hpp"
#include "brachy/tg43.hpp"

namespace seedplan {
namespace {

constexpr double kCmPerMm = 0.1;

/// A DoseTable, exactly. An even grid over r finds the row without a search.
class TableDose {
 public:
  explicit TableDose(const DoseTable& table)
      : least_mm_(table.radius_mm.front()), bins_per_mm_(kBins / table.radius_mm.back()) {
    const std::vector<double>& r = table.radius_mm;
    const auto flat = [&](std::size_t row) { return table.dose_gy[row] * (r[row] * r[row]); };
    for (std::size_t row = 0; row + 1 < r.size(); ++row) {
      rows_.push_back({r[row], r[row + 1], flat(row), (flat(row + 1) - flat(row)) / (r[row + 1] - r[row])});
    }
    rows_.push_back({r.back(), std::numeric_limits<double>::max(), flat(r.size() - 1), 0});
    int row = 0;
    for (int bin = 0; bin <= kBins; ++bin) {
      // A little short of the bin's start, so that rounding never puts a radius before its bin's row.
      while (rows_[row].end_mm < (bin - 0.01) / bins_per_mm_) ++row;
      first_row_.push_back(row);
    }
  }

  double operator()(Vec3 offset_mm) const {
    const double r = std::max(least_mm_, std::min(length(offset_mm), kFarMm));
    const Row* row = &rows_[first_row_[static_cast<int>(std::min(r * bins_per_mm_, double{kBins}))]];
    while (r >= row->end_mm) ++row;
    return (row->slope * (r - row->start_mm) + row->dose_r2) / (r * r);
  }

 private:
  static constexpr int kBins = 4096;
  static constexpr double kFarMm = 1e100;
  struct Row {
    double start_mm;
    double end_mm;
    double dose_r2;
    double slope;
  };

  double least_mm_;
  double bins_per_mm_;
  std::vector<Row> rows_;
  std::vector<int> first_row_;
};

double gy_per_dose_rate(const SourceSeed& seed) {
  return seed.strength_u * tg43::effective_hours(*seed.source, seed.duration_h) / 100;
}

class PointDose {
 public:
  explicit PointDose(const SourceSeed& seed) : source_(seed.source), gy_per_rate_(gy_per_dose_rate(seed)) {}

  double operator()(Vec3 offset_mm) const {
    return gy_per_rate_ * tg43::dose_rate_1d(*source_, length(offset_mm) * kCmPerMm);
  }

 private:
  std::shared_ptr<const Source> source_;
  double gy_per_rate_;
};

/// A dose that depends on distance alone, as straight pieces in r squared. The leading bits of r squared pick the
/// piece, so there is no root, division or search. The pieces are 0.2% of r long at most, and cover 0.5 to 256 mm.
class PiecewiseDose {
 public:
  explicit PiecewiseDose(SeedDose exact) : exact_(std::move(exact)) {
    const auto start_of = [](std::uint64_t piece) { return std::bit_cast<double>((kFirst + piece) << kShift); };
    double dose = exact_at(start_of(0));
    for (std::uint64_t piece = 0; piece < kPieces; ++piece) {
      const double next_dose = exact_at(start_of(piece + 1));
      const double slope = (next_dose - dose) / (start_of(piece + 1) - start_of(piece));
      pieces_.push_back({dose - slope * start_of(piece), slope});
      dose = next_dose;
    }
  }

  double operator()(Vec3 offset_mm) const {
    const double r2 = dot(offset_mm, offset_mm);
    const std::uint64_t piece = (std::bit_cast<std::uint64_t>(r2) >> kShift) - kFirst;
    if (piece >= kPieces) [[unlikely]] {
      return exact_at(r2);
    }
    return std::max(pieces_[piece].intercept + pieces_[piece].slope * r2, 0.0);
  }

 private:
  static constexpr int kShift = 44;  // Keeps the exponent and 8 bits of the fraction.
  static constexpr std::uint64_t kFirst = std::bit_cast<std::uint64_t>(0.5 * 0.5) >> kShift;
  static constexpr std::uint64_t kPieces = (std::bit_cast<std::uint64_t>(256.0 * 256.0) >> kShift) - kFirst;
  struct Piece {
    double intercept;
    double slope;
  };

  double exact_at(double r2) const { return exact_({std::sqrt(r2), 0, 0}); }

  SeedDose exact_;
  std::vector<Piece> pieces_;
};

class LineDose {
 public:
  explicit LineDose(const SourceSeed& seed) : source_(seed.source), gy_per_rate_(gy_per_dose_rate(seed)) {}

  double operator()(Vec3 offset_mm) const {
    const double away_mm = std::sqrt(offset_mm.x * offset_mm.x + offset_mm.y * offset_mm.y);
    return gy_per_rate_ * tg43::dose_rate_2d(*source_, offset_mm.z * kCmPerMm, away_mm * kCmPerMm);
  }

 private:
  std::shared_ptr<const Source> source_;
  double gy_per_rate_;
};

template <typename Dose>
SeedDoseAdder adder_of(Dose dose) {
  return [at = std::move(dose)](Vec3 seed_mm, std::span<const Vec3> points_mm, std::span<double> dose_gy) {
    for (std::size_t p = 0; p < points_mm.size(); ++p) dose_gy[p] += at(points_mm[p] - seed_mm);
  };
}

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

SeedDose make_seed_dose(const SeedType& type) {
  if (const auto* table = std::get_if<DoseTable>(&type.dose)) return TableDose(*table);
  const auto& seed = std::get<SourceSeed>(type.dose);
  if (seed.formalism == Formalism::tg43_2d) return LineDose(seed);
  return PiecewiseDose(PointDose(seed));
}

SeedDoseAdder make_seed_dose_adder(const SeedType& type) {
  if (const auto* table = std::get_if<DoseTable>(&type.dose)) return adder_of(PiecewiseDose(TableDose(*table)));
  const auto& seed = std::get<SourceSeed>(type.dose);
  if (seed.formalism == Formalism::tg43_2d) return adder_of(LineDose(seed));
  return adder_of(PiecewiseDose(PointDose(seed)));
}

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
  if (!is_positive(value) || (!unit.empty() && unit != "u" && unit != "mci")) {
    throw InputError(fmt::format("cannot read the strength \"{}\"; write it like 0.5, 0.5U or 0.4mCi", text));
  }
  if (unit != "mci") return value;
  if (!source.u_per_mci) {
    throw InputError(
        fmt::format("no confirmed factor turns mCi into U for {}; give the strength in U, like 0.5U", source.name));
  }
  return value * *source.u_per_mci;
}

double parse_duration(std::string_view text) {
  const auto [value, unit] = split_quantity(text);
  if (is_positive(value)) {
    if (unit.empty() || unit == "h") return value;
    if (unit == "d") return value * 24;
    if (unit == "min") return value / 60;
  }
  throw InputError(fmt::format("cannot read the duration \"{}\"; write it like 48h, 3d or 20min", text));
}

}  // namespace seedplan
