#include "solver/tree/nodes/symmetry.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>

namespace seedplan {
namespace {

// No wider than the rounding of the dose sums themselves.
bool same(double a, double b) { return std::abs(a - b) <= 1e-12 * std::max(std::abs(a), std::abs(b)); }

bool same(const PointGoal& a, const PointGoal& b) {
  return same(a.lower_gy, b.lower_gy) && same(a.upper_gy, b.upper_gy) && a.under_weight == b.under_weight &&
         a.over_weight == b.over_weight;
}

// Finds things by place. A miss at a cell's edge loses a symmetry, but cannot invent one.
class PlaceIndex {
 public:
  explicit PlaceIndex(const std::vector<Vec3>& places) {
    for (int i = 0; i < std::ssize(places); ++i) at_[key_of(places[i])].push_back(i);
  }
  std::span<const int> at(Vec3 place) const {
    const auto found = at_.find(key_of(place));
    return found == at_.end() ? std::span<const int>() : found->second;
  }

 private:
  using Key = std::array<long long, 3>;
  static Key key_of(Vec3 p) { return {std::llround(p.x * 997), std::llround(p.y * 997), std::llround(p.z * 997)}; }
  std::map<Key, std::vector<int>> at_;
};

// One of the 48 maps of a cube onto itself.
struct GridMap {
  std::array<int, 3> axis{0, 1, 2};
  int flips = 0;
  Vec3 centre;

  Vec3 operator()(Vec3 place) const {
    const Vec3 offset = place - centre;
    const std::array from{offset.x, offset.y, offset.z};
    const auto part = [&](int i) { return (flips >> i & 1) != 0 ? -from[axis[i]] : from[axis[i]]; };
    return centre + Vec3{part(0), part(1), part(2)};
  }

  std::string name() const {
    std::array<std::string, 3> parts;
    for (int i = 0; i < 3; ++i) parts[i] = fmt::format("{}{}", (flips >> i & 1) != 0 ? "-" : "", "xyz"[axis[i]]);
    return fmt::format("({})", fmt::join(parts, ", "));
  }
};

std::vector<Vec3> places_of(const Layout& layout) {
  std::vector<Vec3> places;
  for (const Candidate& candidate : layout.candidates) places.push_back(candidate.xyz_mm);
  return places;
}

Vec3 mean_of(const std::vector<Vec3>& places) {
  Vec3 sum;
  for (const Vec3& place : places) sum = sum + place;
  return (1 / static_cast<double>(places.size())) * sum;
}

template <class Alike>
std::optional<std::vector<int>> matching(const std::vector<Vec3>& places, const PlaceIndex& index, const GridMap& map,
                                         Alike alike) {
  std::vector<int> image;
  std::vector<bool> taken(places.size());
  for (int i = 0; i < std::ssize(places); ++i) {
    const std::span<const int> there = index.at(map(places[i]));
    const auto match = std::ranges::find_if(there, [&](int other) { return !taken[other] && alike(i, other); });
    if (match == there.end()) return std::nullopt;
    taken[*match] = true;
    image.push_back(*match);
  }
  return image;
}

// A strand may be turned end for end.
bool keeps_links(const Candidate& here, const Candidate& there, const std::vector<int>& image) {
  const auto goes_to = [&](const std::vector<int>& from, const std::vector<int>& to) {
    return std::ranges::equal(from, to, {}, [&](int column) { return image[column]; });
  };
  if ((here.twin < 0 ? -1 : image[here.twin]) != there.twin) return false;
  return (goes_to(here.next_in_strand, there.next_in_strand) &&
          goes_to(here.previous_in_strand, there.previous_in_strand)) ||
         (goes_to(here.next_in_strand, there.previous_in_strand) &&
          goes_to(here.previous_in_strand, there.next_in_strand));
}

// Checks the conflicts, links and needles, and appends the images of the needles' binaries.
bool keeps_rules(const Layout& layout, std::vector<int>& image) {
  for (int column = 0; column < layout.columns(); ++column) {
    if (!keeps_links(layout.candidates[column], layout.candidates[image[column]], image)) return false;
    const std::vector<int>& there = layout.candidates[image[column]].conflicts;
    for (const int other : layout.candidates[column].conflicts) {
      if (std::ranges::find(there, image[other]) == there.end()) return false;
    }
  }
  for (int needle = 0; layout.needles_matter() && needle < layout.needle_count(); ++needle) {
    const std::vector<int>& columns = layout.needles[needle];
    const int there = layout.candidates[image[columns.front()]].needle;
    const auto goes_there = [&](int column) { return layout.candidates[image[column]].needle == there; };
    if (layout.needles[there].size() != columns.size() || !std::ranges::all_of(columns, goes_there)) return false;
    image.push_back(layout.columns() + there);
  }
  return true;
}

bool keeps_doses(const Problem& problem, const std::vector<int>& column_image, const std::vector<int>& point_image,
                 WorkMeter& meter) {
  for (int column = 0; column < problem.columns(); ++column) {
    for (int p = 0; p < problem.points(); ++p) {
      if (!same(problem.dose(p, column), problem.dose(point_image[p], column_image[column]))) return false;
    }
    meter.charge(3.0 * problem.points());
    if (meter.interrupted()) return false;
  }
  return true;
}

std::vector<int> find_repeated_columns(const Problem& problem) {
  const std::vector<Candidate>& candidates = problem.layout().candidates;
  const auto same_doses = [&](int a, int b) { return std::ranges::equal(problem.column(a), problem.column(b)); };
  std::vector<int> repeated;
  for (int column = 0; column < problem.columns(); ++column) {
    const auto repeats = [&](int other) {
      return other < column && candidates[other].seed.position == candidates[column].seed.position &&
             same_doses(other, column) &&
             (candidates[column].twin < 0 || same_doses(candidates[other].twin, candidates[column].twin));
    };
    if (std::ranges::any_of(candidates[column].conflicts, repeats)) repeated.push_back(column);
  }
  return repeated;
}

}  // namespace

SymmetrySet Symmetry::stabiliser(const Domain& domain, SymmetrySet among) const {
  for (std::size_t m = 0; m < maps.size(); ++m) {
    for (std::size_t binary = 0; (among >> m & 1) != 0 && binary < domain.state.size(); ++binary) {
      if (domain.state[binary] != domain.state[maps[m].image[binary]]) among &= ~(SymmetrySet{1} << m);
    }
  }
  return among;
}

std::vector<int> Symmetry::orbit(int binary, SymmetrySet among) const {
  std::vector<int> members{binary};
  for (std::size_t m = 0; m < maps.size(); ++m) {
    const int image = maps[m].image[binary];
    if ((among >> m & 1) != 0 && std::ranges::find(members, image) == members.end()) members.push_back(image);
  }
  return members;
}

bool Symmetry::swaps(int first, int second, SymmetrySet among) const {
  for (std::size_t m = 0; m < maps.size(); ++m) {
    if ((among >> m & 1) != 0 && maps[m].image[first] == second && maps[m].image[second] == first) return true;
  }
  return false;
}

std::string Symmetry::description() const {
  std::vector<std::string> names;
  for (const Map& map : maps) names.push_back(map.name);
  std::string text =
      maps.empty() ? "no exact mirror or rotation" : fmt::format("exact under (x, y, z) -> {}", fmt::join(names, ", "));
  if (!repeated_columns.empty()) text += fmt::format("; {} interchangeable seeds left out", repeated_columns.size());
  return text;
}

Symmetry find_symmetry(const Problem& problem, WorkMeter& meter) {
  const Layout& layout = problem.layout();
  const std::vector<Vec3> places = places_of(layout);
  const PlaceIndex column_index(places);
  const PlaceIndex point_index(problem.points_mm());
  const auto same_type = [&](int a, int b) { return layout.candidates[a].seed.type == layout.candidates[b].seed.type; };
  const auto same_goal = [&](int a, int b) { return same(problem.goal(a), problem.goal(b)); };
  meter.charge(500.0 * (problem.points() + problem.columns()));

  Symmetry symmetry{{}, find_repeated_columns(problem)};
  GridMap map{.centre = mean_of(places)};
  do {
    for (map.flips = 0; map.flips < 8; ++map.flips) {
      auto columns = matching(places, column_index, map, same_type);
      if (!columns || std::ranges::is_sorted(*columns) || !keeps_rules(layout, *columns)) continue;
      const auto points = matching(problem.points_mm(), point_index, map, same_goal);
      if (points && keeps_doses(problem, *columns, *points, meter)) symmetry.maps.push_back({map.name(), *columns});
    }
  } while (std::ranges::next_permutation(map.axis).found);
  return symmetry;
}

std::vector<int> near_mirror(const Layout& layout) {
  const std::vector<Vec3> places = places_of(layout);
  const double mean_x = mean_of(places).x;
  // The mirror that suits the grid lies midway between two of its columns.
  double twice_middle = 2 * places.front().x;
  for (const std::vector<int>& left : layout.needles) {
    for (const std::vector<int>& right : layout.needles) {
      const double sum = places[left.front()].x + places[right.front()].x;
      if (std::abs(sum - 2 * mean_x) < std::abs(twice_middle - 2 * mean_x)) twice_middle = sum;
    }
  }
  const PlaceIndex index(places);
  std::vector<int> partner(places.size(), -1);
  for (int column = 0; column < layout.columns(); ++column) {
    for (const int other : index.at({twice_middle - places[column].x, places[column].y, places[column].z})) {
      if (layout.candidates[other].seed.type == layout.candidates[column].seed.type) partner[column] = other;
    }
  }
  return partner;
}

}  // namespace seedplan
