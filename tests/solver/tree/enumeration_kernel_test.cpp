#include "solver/tree/enumeration/enumeration_kernel.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "brachy/base/aligned.hpp"
#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

AlignedVector<std::uint16_t> random_words(Random& random, std::ptrdiff_t count, int limit) {
  AlignedVector<std::uint16_t> words(count);
  for (std::uint16_t& word : words) word = static_cast<std::uint16_t>(random.below(limit));
  return words;
}

int missed_in_plain_loop(const EnumerationTables& tables, int depth, int seeds, const std::uint16_t* dose) {
  const std::uint16_t* window = tables.window(depth, seeds);
  const auto missed = [&](int row, int floors, int widths) {
    return static_cast<std::uint16_t>(dose[row] - window[floors + row]) > window[widths + row] ? tables.weights[row]
                                                                                               : 0;
  };
  const int toll = tables.toll_at(depth, seeds);
  int sum = -toll * (tables.columns - depth - seeds);
  for (int lane = 0; lane < kEnumerationLanes; ++lane) {
    int without = toll;
    int with = 0;
    for (int row = lane; row < tables.owned_rows; row += kEnumerationLanes) {
      without += missed(row, 0, tables.rows);
      with += missed(row, 2 * tables.rows, 2 * tables.rows + tables.owned_rows);
    }
    sum += std::min(without, with);
  }
  for (int row = tables.owned_rows; row < tables.rows; ++row) sum += missed(row, 0, tables.rows);
  return sum;
}

TEST_CASE("the enumeration kernel counts missed weight like a plain loop") {
  constexpr int kAllWords = 1 << 16;
  Random random(1);
  EnumerationTables tables{5 * kEnumerationLanes, 2 * kEnumerationLanes, 8, 3};
  const auto doses = random_words(random, std::ptrdiff_t{tables.rows} * tables.columns, kAllWords);
  const auto windows = random_words(random, tables.window_offset(tables.columns + 1, 0), kAllWords);
  const auto weights = random_words(random, tables.rows, 100);
  tables.doses = doses.data();
  tables.windows = windows.data();
  tables.weights = weights.data();
  tables.toll = 7;
  for (int depth = 0; depth < 4; ++depth) {
    for (int seeds = 1; seeds <= tables.most_seeds; ++seeds) {
      const auto dose = random_words(random, tables.rows, kAllWords);
      auto with_seed = dose;
      const MissedWeights missed =
          enumeration_kernel().missed_weights(tables, depth, seeds, dose.data(), with_seed.data());
      CHECK(with_seed.back() == static_cast<std::uint16_t>(dose.back() + tables.column(depth)[tables.rows - 1]));
      CHECK(missed.with_seed == missed_in_plain_loop(tables, depth + 1, seeds - 1, with_seed.data()));
      CHECK(missed.without_seed == missed_in_plain_loop(tables, depth + 1, seeds, dose.data()));
    }
  }
}

}  // namespace
}  // namespace seedplan
