#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "solver/tree/nodes/node.hpp"

namespace seedplan {

/// The mean rise of the bound for each unit that a branching moves a binary or a region's count.
class Pseudocosts {
 public:
  explicit Pseudocosts(int objects = 0) : entries_(objects) {}

  void record(const Origin& origin, double bound) {
    if (origin.object < 0) return;
    const double gain = std::max(bound - origin.parent_bound, 0.0);
    for (Mean* mean : {&entries_[origin.object][origin.up ? 1 : 0], &overall_[origin.up ? 1 : 0]}) {
      mean->add({gain, origin.distance, 1});
    }
  }

  void add(const Pseudocosts& other) {
    for (const int side : {0, 1}) {
      for (std::size_t i = 0; i < entries_.size(); ++i) entries_[i][side].add(other.entries_[i][side]);
      overall_[side].add(other.overall_[side]);
    }
  }

  int objects() const { return static_cast<int>(entries_.size()); }
  int samples(int object) const { return std::min(entries_[object][0].samples, entries_[object][1].samples); }
  double rate(int object, bool up) const {
    const Mean& own = entries_[object][up ? 1 : 0];
    const Mean& mean = own.samples > 0 ? own : overall_[up ? 1 : 0];
    return mean.distance > 0 ? mean.gain / mean.distance : 1;
  }

 private:
  struct Mean {
    double gain = 0;
    double distance = 0;
    int samples = 0;

    void add(const Mean& other) {
      gain += other.gain;
      distance += other.distance;
      samples += other.samples;
    }
  };
  std::vector<std::array<Mean, 2>> entries_;
  std::array<Mean, 2> overall_{};
};

}  // namespace seedplan
