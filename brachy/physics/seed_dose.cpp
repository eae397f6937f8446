#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "brachy/physics/seed_type.hpp"
#include "brachy/physics/source.hpp"
#include "brachy/physics/tg43.hpp"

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

  double operator()(Vec3 offset_mm) const { return at_distance(length(offset_mm)); }

  /// The roots come first, so that no lookup waits for one.
  void operator()(std::span<const Vec3> offsets_mm, std::span<double> dose_gy) const {
    std::ranges::transform(offsets_mm, dose_gy.begin(), [](Vec3 offset_mm) { return length(offset_mm); });
    for (double& value : dose_gy) value = at_distance(value);
  }

 private:
  double at_distance(double distance_mm) const {
    const double r = std::max(least_mm_, std::min(distance_mm, kFarMm));
    const Row* row = &rows_[first_row_[static_cast<int>(std::min(r * bins_per_mm_, double{kBins}))]];
    row += static_cast<int>(r >= row->end_mm);  // Nearly always enough, and it needs no branch.
    while (r >= row->end_mm) ++row;
    return (row->slope * (r - row->start_mm) + row->dose_r2) / (r * r);
  }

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

/// Nodes from `low` to `high`, two powers of two, with 2^kBits of them in each doubling. The leading bits of a value
/// give its cell, so a lookup needs no logarithm, division or search.
template <int kBits>
class OctaveAxis {
 public:
  constexpr OctaveAxis(double low, double high) : first_(code_of(low)), cells_(code_of(high) - first_) {}

  std::size_t cells() const { return cells_; }
  double node(std::size_t index) const { return std::bit_cast<double>((first_ + index) << kShift); }
  /// cells() or more for a value outside the axis.
  std::size_t cell_of(double value) const { return code_of(value) - first_; }
  /// How far the value lies through its cell.
  static double share_of(double value) {
    constexpr std::uint64_t kCell = std::uint64_t{1} << kShift;
    return static_cast<double>(std::bit_cast<std::uint64_t>(value) % kCell) / kCell;
  }

 private:
  static constexpr int kShift = 52 - kBits;
  static constexpr std::uint64_t code_of(double value) { return std::bit_cast<std::uint64_t>(value) >> kShift; }

  std::uint64_t first_;
  std::uint64_t cells_;
};

/// A dose that depends on distance alone, as straight pieces in r squared, each at most 0.2% of r long.
class PiecewiseDose {
 public:
  explicit PiecewiseDose(SeedDose exact) : exact_(std::move(exact)) {
    double dose = exact_at(kSquares.node(0));
    for (std::size_t piece = 0; piece < kSquares.cells(); ++piece) {
      const double next_dose = exact_at(kSquares.node(piece + 1));
      const double slope = (next_dose - dose) / (kSquares.node(piece + 1) - kSquares.node(piece));
      pieces_.push_back({dose - slope * kSquares.node(piece), slope});
      dose = next_dose;
    }
  }

  double operator()(Vec3 offset_mm) const {
    const double r2 = dot(offset_mm, offset_mm);
    const std::size_t piece = kSquares.cell_of(r2);
    if (piece >= kSquares.cells()) [[unlikely]] {
      return exact_at(r2);
    }
    // Rounding can leave a trace below zero where a table falls to nothing.
    return std::abs(pieces_[piece].intercept + pieces_[piece].slope * r2);
  }

 private:
  static constexpr OctaveAxis<8> kSquares{0.5 * 0.5, 256 * 256};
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

/// The 2D dose, bilinear on a grid that grows finer toward the seed and its axis.
class GriddedLineDose {
 public:
  explicit GriddedLineDose(const SourceSeed& seed) : exact_(seed) {
    const bool is_mirrored = seed.source->anisotropy.theta_deg.back() <= 90;
    fill(1);
    behind_ = is_mirrored ? 0 : dose_gy_.size();
    if (!is_mirrored) fill(-1);
  }

  double operator()(Vec3 offset_mm) const {
    const double away = offset_mm.x * offset_mm.x + offset_mm.y * offset_mm.y + kAway.node(0);
    const double along = std::abs(offset_mm.z) + kAlong.node(0);
    const std::size_t column = kAway.cell_of(away);
    const std::size_t row = kAlong.cell_of(along);
    // Within about 11 degrees of the axis F bends too sharply for the grid.
    if (column >= kAway.cells() || row >= kAlong.cells() || away - kAway.node(0) < 0.04 * offset_mm.z * offset_mm.z) {
      return exact_(offset_mm);
    }
    const double* near = &dose_gy_[(offset_mm.z < 0 ? behind_ : 0) + row * (kAway.cells() + 1) + column];
    const double* far = near + kAway.cells() + 1;
    const double near_gy = near[0] + kAway.share_of(away) * (near[1] - near[0]);
    const double far_gy = far[0] + kAway.share_of(away) * (far[1] - far[0]);
    return near_gy + kAlong.share_of(along) * (far_gy - near_gy);
  }

 private:
  // Each axis is shifted by its first node, so that it begins at zero.
  static constexpr OctaveAxis<4> kAway{0.25, 128 * 128};  // The square of the distance from the axis.
  static constexpr OctaveAxis<6> kAlong{4, 128};

  void fill(double side) {
    for (std::size_t row = 0; row <= kAlong.cells(); ++row) {
      for (std::size_t column = 0; column <= kAway.cells(); ++column) {
        const double away_mm = std::sqrt(kAway.node(column) - kAway.node(0));
        dose_gy_.push_back(exact_({away_mm, 0, side * (kAlong.node(row) - kAlong.node(0))}));
      }
    }
  }

  LineDose exact_;
  std::vector<double> dose_gy_;
  std::size_t behind_ = 0;  ///< Where the doses for negative z begin.
};

template <typename Dose>
SeedDoseAdder adder_of(Dose dose) {
  return [at = std::move(dose)](Vec3 seed_mm, std::span<const Vec3> points_mm, std::span<double> dose_gy) {
    for (std::size_t p = 0; p < points_mm.size(); ++p) dose_gy[p] += at(points_mm[p] - seed_mm);
  };
}

template <typename Dose>
SeedDoseWriter writer_of(Dose dose) {
  return [at = std::move(dose)](std::span<const Vec3> offsets_mm, std::span<double> dose_gy) {
    for (std::size_t p = 0; p < offsets_mm.size(); ++p) dose_gy[p] = at(offsets_mm[p]);
  };
}

}  // namespace

SeedDose make_seed_dose(const SeedType& type) {
  if (const auto* table = std::get_if<DoseTable>(&type.dose)) return TableDose(*table);
  const auto& seed = std::get<SourceSeed>(type.dose);
  if (seed.formalism == Formalism::tg43_2d) return LineDose(seed);
  return PiecewiseDose(PointDose(seed));
}

SeedDoseWriter make_seed_dose_writer(const SeedType& type) {
  if (const auto* table = std::get_if<DoseTable>(&type.dose)) return TableDose(*table);
  const auto& seed = std::get<SourceSeed>(type.dose);
  if (seed.formalism == Formalism::tg43_2d) return writer_of(LineDose(seed));
  return writer_of(PiecewiseDose(PointDose(seed)));
}

SeedDoseAdder make_seed_dose_adder(const SeedType& type) {
  if (const auto* table = std::get_if<DoseTable>(&type.dose)) return adder_of(PiecewiseDose(TableDose(*table)));
  const auto& seed = std::get<SourceSeed>(type.dose);
  if (seed.formalism == Formalism::tg43_2d) return adder_of(GriddedLineDose(seed));
  return adder_of(PiecewiseDose(PointDose(seed)));
}

}  // namespace seedplan
