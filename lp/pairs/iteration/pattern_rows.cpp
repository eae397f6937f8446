#include "lp/pairs/iteration/pattern_rows.hpp"

#include <algorithm>
#include <array>

namespace seedplan {
namespace {

using PerPattern = std::array<float, std::size_t{1} << kMostNear>;

// The chance of each pattern where its variables are independent.
void independent_chances(std::span<const float> means, PerPattern& chances) {
  chances[0] = 1;
  for (int bit = 0; bit < std::ssize(means); ++bit) {
    for (int c = 0; c < 1 << bit; ++c) {
      chances[c + (1 << bit)] = chances[c] * means[bit];
      chances[c] *= 1 - means[bit];
    }
  }
}

void priors_of(const PatternRows& rows, int row, PerPattern& priors) {
  std::array<float, kMostNear> means{};
  for (int bit = 0; bit < rows.near_size; ++bit) means[bit] = rows.terms[row / kBlockRows].mean[bit][row % kBlockRows];
  independent_chances(std::span(means).first(rows.near_size), priors);
}

// For each pattern of one near set, the pattern of the variables that it shares with another.
void shared_patterns(std::span<const int> shared_bit, std::array<int, std::size_t{1} << kMostNear>& patterns) {
  patterns[0] = 0;
  for (int bit = 0; bit < std::ssize(shared_bit); ++bit) {
    for (int c = 0; c < 1 << bit; ++c) patterns[c + (1 << bit)] = patterns[c] | shared_bit[bit];
  }
}

// A row's solution in terms of its whole value, which mean the same whatever is near, far or fixed.
struct Outcome {
  float chance = 0;
  float mass = 0;  ///< The chance times the mean value.
  float dual_level = 0;
  float dual_slope = 0;
};

// Carries one row over to a new near set: conditions on the variables that were fixed, averages over any others that
// have left, and takes those that have entered as independent.
class RowTransfer {
 public:
  RowTransfer(const PatternRows& old, PatternRows& fresh, const Subproblem& problem, std::span<const float> values)
      : old_(old), fresh_(fresh), problem_(problem), values_(values) {}

  // `before` and `after` are the old block's points around its proximal step. The primal goes to `primal`, and the
  // dual to the new rows.
  void carry(int row, const float* before, const float* after, float* primal) {
    match(row);
    gather(row, before + row % kBlockRows, after + row % kBlockRows);
    scatter(row, primal + row % kBlockRows);
  }

 private:
  void match(int row) {
    const int* const was = &old_.near_variables[static_cast<std::size_t>(row) * old_.near_size];
    const int* const now = &fresh_.near_variables[static_cast<std::size_t>(row) * fresh_.near_size];
    std::array<int, kMostNear> old_bits{}, new_bits{};
    std::array<float, kMostNear> kept{}, entering{};
    old_scale_ = new_scale_ = 1;
    for (int bit = 0; bit < fresh_.near_size; ++bit) {
      const auto old_bit = std::find(was, was + old_.near_size, now[bit]) - was;
      const bool shared = old_bit < old_.near_size;
      if (shared) old_bits[old_bit] = new_bits[bit] = 1 << bit;
      entering[bit] = shared ? 0.5F : values_[now[bit]];
      new_scale_ *= shared ? 2 : 1;
    }
    fixed_mask_ = fixed_bits_ = 0;
    for (int bit = 0; bit < old_.near_size; ++bit) {
      kept[bit] = old_bits[bit] != 0 ? 0.5F : values_[was[bit]];
      old_scale_ *= old_bits[bit] != 0 ? 2 : 1;
      fixed_mask_ |= problem_.state[was[bit]] != Fixed::free ? 1 << bit : 0;
      fixed_bits_ |= problem_.state[was[bit]] == Fixed::on ? 1 << bit : 0;
    }
    shared_patterns(std::span(old_bits).first(old_.near_size), of_old_);
    shared_patterns(std::span(new_bits).first(fresh_.near_size), of_new_);
    independent_chances(std::span(kept).first(old_.near_size), old_weight_);
    independent_chances(std::span(entering).first(fresh_.near_size), new_weight_);
  }

  void gather(int row, const float* before, const float* after) {
    const PatternRows::Scaling& scaling = old_.scaling[row];
    const int to_q = old_.patterns() * kBlockRows;
    priors_of(old_, row, priors_);
    std::fill_n(shared_.begin(), fresh_.patterns(), Outcome{});
    total_ = 0;
    for (int c = 0, at = 0; c < old_.patterns(); ++c, at += kBlockRows) {
      if ((c & fixed_mask_) != fixed_bits_) continue;
      const float centre = scaling.far_mean + scaling.far_unit * old_.near_dose[old_.patterns_at(row) + at];
      const float slope = scaling.step * (before[to_q + at] - after[to_q + at]) / scaling.far_unit;
      const float weight = old_weight_[c] * old_scale_;
      // A trace of every pattern stays, in case the old solution ruled out what is now fixed.
      const float p = after[at] + 1e-2F;
      Outcome& outcome = shared_[of_old_[c]];
      outcome.chance += priors_[c] * p;
      outcome.mass += priors_[c] * (p * centre + scaling.far_unit * after[to_q + at]);
      outcome.dual_level += weight * (scaling.step * (before[at] - after[at]) - slope * centre);
      outcome.dual_slope += weight * slope;
      total_ += priors_[c] * p;
    }
  }

  void scatter(int row, float* primal) {
    const PatternRows::Scaling& scaling = fresh_.scaling[row];
    const int to_q = fresh_.patterns() * kBlockRows;
    priors_of(fresh_, row, priors_);
    for (int c = 0, at = 0; c < fresh_.patterns(); ++c, at += kBlockRows) {
      const std::size_t place = fresh_.patterns_at(row) + at;
      const float centre = scaling.far_mean + scaling.far_unit * fresh_.near_dose[place];
      const Outcome& outcome = shared_[of_new_[c]];
      const float share = new_weight_[c] * new_scale_ / (total_ * priors_[c]);
      primal[at] = share * outcome.chance;
      primal[to_q + at] = share * (outcome.mass - outcome.chance * centre) / scaling.far_unit;
      fresh_.p[place] = (outcome.dual_level + outcome.dual_slope * centre) / scaling.step;
      fresh_.q[place] = outcome.dual_slope * scaling.far_unit / scaling.step;
    }
  }

  const PatternRows& old_;
  PatternRows& fresh_;
  const Subproblem& problem_;
  std::span<const float> values_;
  std::array<int, std::size_t{1} << kMostNear> of_old_{}, of_new_{};
  PerPattern old_weight_{}, new_weight_{}, priors_{};
  std::array<Outcome, std::size_t{1} << kMostNear> shared_{};
  float old_scale_ = 1;
  float new_scale_ = 1;
  float total_ = 0;
  int fixed_mask_ = 0;
  int fixed_bits_ = 0;
};

}  // namespace

PatternRows::PatternRows(const Subproblem& problem, const Centring& centring, double step)
    : near_size(problem.near_size),
      scaling(problem.rows()),
      terms((problem.rows() + kBlockRows - 1) / kBlockRows),
      near_dose(terms.size() * patterns() * kBlockRows, 0.0F),
      p(near_dose.size(), 1.0F),
      q(near_dose.size(), 0.0F),
      change(terms.size() * moments() * kBlockRows, 0.0F) {
  for (BlockTerms& padded : terms) {
    for (int bit = 0; bit < near_size; ++bit) {
      padded.mean[bit].fill(0.5F);
      padded.spread[bit].fill(0.5F);
    }
  }
  for (int row = 0; row < problem.rows(); ++row) {
    const PairRow& given = problem.model.rows[row];
    BlockTerms& own = terms[row / kBlockRows];
    const int lane = row % kBlockRows;
    double far_mean = 0;
    for (int j = 1; j < problem.size(); ++j) far_mean += problem.far_of(row)[j] * centring.mean[j];
    const double unit = given.far_unit;
    const double row_step = step * given.stiffness;
    scaling[row] = {static_cast<float>(row_step), static_cast<float>(unit), static_cast<float>(far_mean)};
    own.lower[lane] = static_cast<float>((given.lower - far_mean) / unit);
    own.upper[lane] = static_cast<float>((given.upper - far_mean) / unit);
    own.under[lane] = static_cast<float>(given.under * unit / row_step);
    own.over[lane] = static_cast<float>(given.over * unit / row_step);
    own.least[lane] = static_cast<float>((problem.least_far[row] - far_mean) / unit);
    own.most[lane] = static_cast<float>((problem.most_far[row] - far_mean) / unit);
    for (int bit = 0; bit < near_size; ++bit) {
      const int index = problem.near_of(row)[bit];
      near_variables.push_back(problem.free[index - 1]);
      own.mean[bit][lane] = centring.mean[index];
      own.spread[bit][lane] = centring.spread[index];
    }
    float* out = &near_dose[patterns_at(row)];
    for (const double value : problem.pattern_values_of(row)) {
      *out = static_cast<float>(value / unit);
      out += kBlockRows;
    }
  }
}

PatternBlock PatternRows::block(int index) const {
  const std::size_t at = patterns_at(index * kBlockRows);
  return {&terms[index], near_size, &near_dose[at], const_cast<float*>(&p[at]), const_cast<float*>(&q[at])};
}

void PatternRows::start_from(const PatternRows& old, const Subproblem& problem, std::span<const float> values,
                             AlignedVector<float>& dual_moments) {
  const StepKernels& kernels = step_kernels();
  const std::size_t old_size = std::size_t{2} * old.patterns() * kBlockRows;
  const int size = patterns() * kBlockRows;
  AlignedVector<float> before(old_size), after(old_size), primal(std::size_t{2} * size, 0.0F);
  RowTransfer transfer(old, *this, problem, values);
  for (int index = 0; index < blocks(); ++index) {
    const int first = index * kBlockRows;
    kernels.inspect_block(old.block(index), &old.change[old.moments_at(first)], before.data(), after.data());
    for (int row = first; row < std::min(first + kBlockRows, problem.rows()); ++row) {
      transfer.carry(row, before.data(), after.data(), primal.data());
    }
    const PatternBlock own = block(index);
    kernels.block_moments(own, &dual_moments[moments_at(first)]);
    for (int at = 0; at < size; ++at) {
      own.p[at] += primal[at];
      own.q[at] += primal[size + at];
    }
  }
}

}  // namespace seedplan
