// Times the move kernels on a case, beside the rate at which this processor can merely read the same columns.
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <exception>

#include "brachy/io/case_file.hpp"
#include "heuristics/annealer.hpp"

namespace seedplan {
namespace {

constexpr int kMoves = 4096;
constexpr int kRepeats = 15;

// The best of several passes, since other work on the machine only ever slows one down.
template <class Body>
double nanoseconds_per_move(const std::vector<Move>& moves, Body body) {
  double best = 1e30;
  for (int repeat = 0; repeat < kRepeats; ++repeat) {
    const Clock::time_point start = Clock::now();
    for (const Move& move : moves) body(move);
    best = std::min(best, seconds_since(start));
  }
  return best * 1e9 / static_cast<double>(moves.size());
}

// The C library's search for a byte that is absent is the fastest plain read there is.
double read_limit(const SearchMatrix& matrix, const std::vector<Move>& moves, std::size_t column_bytes) {
  const AlignedVector<char> blank(column_bytes * matrix.problem().columns(), char{0});
  const void* volatile found = nullptr;
  return nanoseconds_per_move(moves, [&](const Move& move) {
    for (const int column : {move.added().front(), move.removed().front()}) {
      found = std::memchr(&blank[column * column_bytes], 1, column_bytes);
    }
  });
}

void run(const std::string& path) {
  const Problem problem = make_problem(read_case_file(path), {ModelKind::least_deviation});
  SearchMatrix matrix(problem);
  for (int column = 0; column < problem.columns(); ++column) matrix.fill_column(column);
  WorkMeter meter;
  const Selection plan = Annealer(matrix, Random(1)).greedy({}, meter);
  Random random(1);
  std::vector<Move> moves(kMoves);
  for (Move& move : moves) {
    const int seed = plan.at(random.below(static_cast<int>(plan.size())));
    move.remove(seed);
    move.add(matrix.neighbours(seed)[random.below(matrix.neighbour_count())]);
  }

  const std::size_t column_bytes = sizeof(std::uint16_t) * kBlockPoints * matrix.blocks();
  const auto gigabytes_per_second = [&](double nanoseconds) {
    return 2 * static_cast<double>(column_bytes) / nanoseconds;
  };
  fmt::print("{} points, {} columns; a move reads two columns of {} bytes\n\n", problem.points(), problem.columns(),
             column_bytes);
  fmt::print(
      "| Kernel | ns for all points | Times scalar | GB/s of columns | ns for the near blocks "
      "|\n|---|---|---|---|---|\n");
  std::vector<MoveKernel> kernels{scalar_move_kernel()};
  std::ranges::copy_if(vector_move_kernels(), std::back_inserter(kernels),
                       [](const MoveKernel& kernel) { return kernel.name != "scalar"; });
  double scalar = 0;
  for (const MoveKernel& kernel : kernels) {
    DoseState state(matrix, kernel);
    state.reset(plan);
    const double whole = nanoseconds_per_move(moves, [&](const Move& move) { state.change(move); });
    const double near = nanoseconds_per_move(moves, [&](const Move& move) { state.near_change(move); });
    if (scalar == 0) scalar = whole;
    fmt::print("| {} | {:.0f} | {:.1f} | {:.1f} | {:.0f} |\n", kernel.name, whole, scalar / whole,
               gigabytes_per_second(whole), near);
  }
  const double limit = read_limit(matrix, moves, column_bytes);
  fmt::print("| reading alone | {:.0f} | {:.1f} | {:.1f} | |\n", limit, scalar / limit, gigabytes_per_second(limit));
}

}  // namespace
}  // namespace seedplan

int main(int argc, char** argv) {
  if (argc != 2) {
    fmt::print(stderr, "usage: kernel_benchmark CASE.json\n");
    return 2;
  }
  try {
    seedplan::run(argv[1]);
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
