#pragma once

#include <cstddef>
#include <string_view>

/// The largest inputs that are accepted, all far above real use. docs/limits.md lists them.
namespace seedplan::limits {

inline constexpr std::size_t kTextFileBytes = std::size_t{32} << 20;
inline constexpr std::size_t kDicomFileBytes = std::size_t{256} << 20;
inline constexpr std::size_t kNesting = 32;
inline constexpr std::size_t kTextValues = 2'000'000;  ///< JSON values or CSV cells in one file.
inline constexpr std::size_t kPoints = 250'000;
inline constexpr std::size_t kPointGroups = 1'000;
inline constexpr std::size_t kPositions = 50'000;
inline constexpr std::size_t kSeedTypes = 16;
inline constexpr std::size_t kSeeds = 50'000;  ///< In one plan.
inline constexpr std::size_t kImplantedSeeds = 1'000;
inline constexpr std::size_t kTableRows = 1'000;  ///< In a dose table, or along one axis of a source's table.
inline constexpr std::size_t kContourVertices = 1'000'000;
inline constexpr std::size_t kMatrixEntries = 500'000'000;  ///< Points times positions times seed types.
inline constexpr int kThreads = 1'024;

// Within these sizes no sum of weighted doses overflows.
inline constexpr double kCoordinateMm = 1e5;
inline constexpr double kDoseGy = 1e12;
inline constexpr double kLeastPrescriptionGy = 1e-3;
inline constexpr double kPrescriptionGy = 1e9;
inline constexpr double kBoundMultiple = 1e9;
inline constexpr double kWeight = 1e12;

/// Throws InputError such as "300000 points are more than the limit of 250000". Call it before allocating.
/// The count is a double so that a product of sizes cannot wrap around.
void check(double count, std::size_t limit, std::string_view what);

}  // namespace seedplan::limits
