#include "lp/model/count_rows.hpp"

#include <algorithm>
#include <cmath>

namespace seedplan {

CountRows::CountRows(const Domain& domain, std::span<const float> values, std::vector<float>& duals, float stiffness)
    : duals_(duals), stiffness_(stiffness) {
  duals_.resize(domain.limits.size());
  for (int index = 0; index < std::ssize(domain.limits); ++index) {
    const CountLimit& limit = domain.limits[index];
    const int on = domain.count(limit.columns, Fixed::on);
    const bool can_bind = on < limit.least || on + domain.count(limit.columns, Fixed::free) > limit.most;
    // Leaving a row out only weakens the bound.
    if (!can_bind || rows_.size() == 64) {
      duals_[index] = 0;
      continue;
    }
    membership_.resize(domain.state.size());
    float count = 0;
    for (const int column : limit.columns) {
      membership_[column] |= std::uint64_t{1} << rows_.size();
      count += values[column];
    }
    rows_.push_back({index, static_cast<float>(limit.least), static_cast<float>(limit.most), count});
  }
}

float CountRows::multiplier(const Row& row) const {
  const float dual = duals_[row.limit];
  return std::max(dual + stiffness_ * (row.count - row.most), 0.0F) +
         std::min(dual + stiffness_ * (row.count - row.least), 0.0F);
}

void CountRows::update_duals() {
  for (const Row& row : rows_) duals_[row.limit] = multiplier(row);
}

double price_limits(const Domain& domain, std::span<const float> duals, std::span<double> reduced_costs) {
  double constant = 0;
  for (std::size_t index = 0; index < std::min(duals.size(), domain.limits.size()); ++index) {
    const double dual = duals[index];
    if (dual == 0) continue;
    const CountLimit& limit = domain.limits[index];
    constant -= dual * (dual > 0 ? limit.most : limit.least);
    for (const int column : limit.columns) reduced_costs[column] += dual;
  }
  return constant;
}

Proof proof_from(double constant, std::span<const double> reduced_costs, const Domain& domain, double cutoff) {
  Proof proof{constant, {}};
  const int binaries = static_cast<int>(domain.state.size());
  double magnitude = std::abs(constant);
  for (int binary = 0; binary < binaries; ++binary) {
    const double cost = reduced_costs[binary];
    if (domain.is_on(binary) || (domain.is_free(binary) && cost < 0)) proof.bound += cost;
    magnitude += std::abs(cost);
  }
  if (!std::isfinite(magnitude)) return {};
  proof.bound -= 1e-11 * magnitude;  // Far more than double rounding can add.
  for (int binary = 0; proof.bound < cutoff && binary < binaries; ++binary) {
    const double cost = reduced_costs[binary];
    if (domain.is_free(binary) && proof.bound + std::abs(cost) >= cutoff) {
      proof.fixings.push_back({binary, cost < 0 ? Fixed::on : Fixed::off});
    }
  }
  return proof;
}

}  // namespace seedplan
