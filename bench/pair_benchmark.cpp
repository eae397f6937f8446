// Times a step of the pair relaxation beside its projection alone, and beside Eigen's whole eigendecomposition.
#include <fmt/format.h>
#include <Eigen/Eigenvalues>

#include <algorithm>
#include <exception>
#include <functional>

#include "brachy/io/case_file.hpp"
#include "lp/pairs/iteration/splitting.hpp"

namespace seedplan {
namespace {

// The least of several batches, since other work only ever adds time.
double least_milliseconds(int calls, const std::function<void()>& call) {
  double least = INFINITY;
  for (int batch = 0; batch < 5; ++batch) {
    const Clock::time_point start = Clock::now();
    for (int i = 0; i < calls; ++i) call();
    least = std::min(least, 1e3 * seconds_since(start) / calls);
  }
  return least;
}

void measure(const Case& input) {
  const Problem problem = make_problem(input, {ModelKind::least_deviation});
  WorkMeter meter;
  const PairModel model(problem, problem.penalty({}), meter);
  const Subproblem root(model, whole_domain(problem.layout()), 0);
  Splitting splitting(root, nullptr, false, {});
  const double step = least_milliseconds(20, [&] { splitting.step(); });

  const SquareMatrix& matrix = splitting.projected_matrix();
  Spectrum spectrum(matrix.size);
  SquareMatrix result(matrix.size);
  const double projection = least_milliseconds(10, [&] {
    spectrum.reduce(matrix);
    for (int panel = 0; panel < spectrum.panels(); ++panel) spectrum.find_panel(panel);
    for (int row = 0; row < matrix.size; row += 4) spectrum.project_rows(matrix, row, result);
  });
  const Eigen::MatrixXf copy = Eigen::Map<const Eigen::MatrixXf>(matrix[0], matrix.stride, matrix.stride)
                                   .topLeftCorner(matrix.size, matrix.size);
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXf> library;
  const double whole = least_milliseconds(2, [&] { library.compute(copy); });
  fmt::print("| {} | {} | {:.2f} | {:.2f} | {:.1f} | {:.2f} |\n", input.name, matrix.size, step, projection, whole,
             splitting.step_work() / 1e6);
}

}  // namespace
}  // namespace seedplan

int main(int argc, char** argv) try {
  fmt::print(
      "| Case | Matrix | Step, ms | Its projection, ms | Eigen's decomposition, ms | Work units charged "
      "|\n|---|---|---|---|---|---|\n");
  for (int i = 1; i < argc; ++i) seedplan::measure(seedplan::read_case_file(argv[i]));
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 2;
}
