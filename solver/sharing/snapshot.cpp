#include "solver/sharing/snapshot.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <map>

#include "brachy/base/errors.hpp"
#include "brachy/base/random.hpp"

namespace seedplan {
namespace {

constexpr std::string_view kSnapshotFormat = "seedplan-checkpoint";
constexpr int kSnapshotVersion = 1;
constexpr std::string_view kChecksumWord = "checksum ";
// A thousand times what rounding can do to one of the sums.
constexpr double kSumTolerance = 1e-13;

// FNV-1a.
std::uint64_t hash_of(std::string_view text) {
  std::uint64_t hash = 0xcbf29ce484222325ULL;
  for (const char byte : text) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3ULL;
  return hash;
}

std::uint64_t structure_of(const Problem& problem) {
  const Layout& layout = problem.layout();
  std::string text =
      fmt::format("{} {} {} {} {} {} {} {} {} {} {}", static_cast<int>(problem.objective().loss), problem.objective().q,
                  problem.points(), layout.max_needles, layout.min_seeds, layout.max_seeds, layout.min_seeds_per_needle,
                  layout.max_seeds_per_needle, layout.needle_cost, layout.seed_cost, layout.strands ? 1 : 0);
  for (const Candidate& candidate : layout.candidates) {
    text += fmt::format(";{} {} {} {},{},{}", candidate.seed.position, candidate.seed.type, candidate.needle,
                        candidate.twin, fmt::join(candidate.conflicts, " "), fmt::join(candidate.next_in_strand, " "));
  }
  return hash_of(text);
}

// Logarithms let a small number count as much as a large one.
std::array<double, 5> sums_of(const Problem& problem) {
  std::array<long double, 5> sums{};
  Random random(1);
  std::vector<double> factors;
  for (const PointGoal& goal : problem.objective().goals) {
    const double factor = factors.emplace_back(random.uniform(1, 2));
    const std::array values{goal.lower_gy, goal.upper_gy, goal.under_weight, goal.over_weight};
    for (std::size_t i = 0; i < values.size(); ++i) sums[i] += factor * std::asinh(values[i]);
  }
  for (int column = 0; column < problem.columns(); ++column) {
    long double sum = 0;
    for (int point = 0; point < problem.points(); ++point) sum += factors[point] * problem.dose(point, column);
    sums[4] += random.uniform(1, 2) * std::asinh(sum);
  }
  std::array<double, 5> rounded{};
  std::ranges::transform(sums, rounded.begin(), [](long double sum) { return static_cast<double>(sum); });
  return rounded;
}

[[noreturn]] void refuse_as_damaged(std::string_view detail) {
  throw InputError(fmt::format("the checkpoint is damaged: {}", detail));
}

}  // namespace

class SnapshotCodec::Reader {
 public:
  explicit Reader(std::string_view text) : rest_(text) {}

  std::string_view word() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \n"), rest_.size()));
    const std::string_view found = rest_.substr(0, rest_.find_first_of(" \n"));
    rest_.remove_prefix(found.size());
    return found;
  }
  Reader& after(std::string_view key) {
    if (word() != key) refuse_as_damaged(fmt::format("'{}' is missing", key));
    return *this;
  }
  template <class Number>
  Number number(Number least = 0, Number most = std::numeric_limits<Number>::max()) {
    const std::string_view text = word();
    Number value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size() || !(value >= least && value <= most)) {
      refuse_as_damaged("a number is missing or out of range");
    }
    return value;
  }
  double real() { return number(-std::numeric_limits<double>::infinity(), std::numeric_limits<double>::infinity()); }
  std::vector<int> columns(int count) {
    std::vector<int> list(number(0, count));
    for (int& column : list) column = number(0, count - 1);
    if (std::set(list.begin(), list.end()).size() < list.size()) refuse_as_damaged("a list repeats a column");
    return list;
  }

 private:
  std::string_view rest_;
};

SnapshotCodec::SnapshotCodec(const Problem& problem)
    : problem_(problem), structure_(structure_of(problem)), sums_(sums_of(problem)) {}

std::string SnapshotCodec::encode(const Snapshot& snapshot) const {
  const auto& [plan, effort, frontier] = snapshot;
  std::map<const int*, std::size_t> known;
  std::map<std::vector<int>, std::size_t> distinct;
  std::string lists;
  const auto list_of = [&](std::span<const int> columns) {
    if (const auto found = known.find(columns.data()); found != known.end()) return found->second;
    const auto [entry, is_new] = distinct.try_emplace({columns.begin(), columns.end()}, distinct.size());
    if (is_new) lists += fmt::format("list {} {}\n", columns.size(), fmt::join(columns, " "));
    return known[columns.data()] = entry->second;
  };
  std::string nodes;
  for (const Node& node : frontier.nodes) {
    std::string state;
    for (const Fixed value : node.domain.state) state += value == Fixed::free ? '-' : (value == Fixed::on ? '1' : '0');
    nodes += fmt::format("node {} {} {} {} {} {} {}", state, node.bound, node.depth, node.aim == Aim::finish ? 1 : 0,
                         node.symmetries != 0 ? 1 : 0,
                         node.enumeration_order ? list_of(*node.enumeration_order) + 1 : 0, node.domain.limits.size());
    for (const CountLimit& limit : node.domain.limits)
      nodes += fmt::format(" {} {} {}", list_of(limit.columns), limit.least, limit.most);
    nodes += '\n';
  }
  std::string text =
      fmt::format("{} {}\nproblem {} {}\neffort {} {} {} {}\nplan {} {}\nproved {}\ncap {}\nlists {}\n{}nodes {}\n{}",
                  kSnapshotFormat, kSnapshotVersion, structure_, fmt::join(sums_, " "), effort.nodes, effort.seconds,
                  effort.search_work, effort.proof_work, plan.size(), fmt::join(plan, " "), frontier.proved,
                  frontier.cap, distinct.size(), lists, frontier.nodes.size(), nodes);
  return text += fmt::format("{}{}\n", kChecksumWord, hash_of(text));
}

void SnapshotCodec::check_problem(Reader& reader) const {
  bool same = reader.after("problem").number<std::uint64_t>() == structure_;
  for (const double sum : sums_) same &= std::abs(reader.real() - sum) <= kSumTolerance * std::abs(sum);
  if (!same)
    throw InputError("the checkpoint is of another problem: its case, model, seeds or rules differ from these");
}

Node SnapshotCodec::read_node(Reader& reader, const std::vector<const std::vector<int>*>& lists,
                              std::vector<std::shared_ptr<const std::vector<int>>>& orders) const {
  Node node;
  const std::string_view state = reader.after("node").word();
  if (std::ssize(state) != binary_count(problem_.layout()) ||
      state.find_first_not_of("01-") != std::string_view::npos) {
    refuse_as_damaged("a node does not fit the problem");
  }
  for (const char value : state)
    node.domain.state.push_back(value == '-' ? Fixed::free : (value == '1' ? Fixed::on : Fixed::off));
  node.bound = reader.real();
  node.depth = reader.number(0, 1 << 30);
  node.aim = reader.number(0, 1) == 1 ? Aim::finish : Aim::raise_bound;
  node.symmetries = reader.number(0, 1) == 1 ? ~SymmetrySet{0} : 0;
  const int count = static_cast<int>(lists.size());
  if (const int order = reader.number(0, count) - 1; order >= 0) {
    if (!orders[order]) orders[order] = std::make_shared<const std::vector<int>>(*lists[order]);
    node.enumeration_order = orders[order];
    const auto is_free = [&](int column) { return node.domain.is_free(column); };
    if (std::ranges::count_if(*lists[order], is_free) !=
        std::ssize(node.domain.with(Fixed::free, problem_.columns()))) {
      refuse_as_damaged("a node's order leaves out a column");
    }
  }
  for (int left = reader.number<int>(); left > 0; --left) {
    const std::vector<int>& columns = *lists[reader.number(0, count - 1)];
    const int least = reader.number(-1, 1 << 30);
    node.domain.limits.push_back({columns, least, reader.number(-1, 1 << 30)});
  }
  return node;
}

Snapshot SnapshotCodec::decode(std::string_view text) {
  Reader reader(text);
  if (reader.word() != kSnapshotFormat) throw InputError("it is not a seedplan checkpoint");
  if (const int version = reader.number(1); version > kSnapshotVersion) {
    throw InputError(fmt::format("the checkpoint has version {}, and this seedplan reads up to version {}", version,
                                 kSnapshotVersion));
  }
  const std::size_t end = text.rfind(kChecksumWord);
  if (end == std::string_view::npos ||
      text.substr(end) != fmt::format("{}{}\n", kChecksumWord, hash_of(text.substr(0, end)))) {
    refuse_as_damaged("it is cut short or has been changed");
  }
  check_problem(reader);
  Snapshot snapshot;
  auto& [plan, effort, frontier] = snapshot;
  effort = {reader.after("effort").number<std::int64_t>(), reader.number<double>(), reader.number<double>(),
            reader.number<double>()};
  plan = reader.after("plan").columns(problem_.columns());
  if (const auto broken = problem_.layout().broken_rule(plan)) refuse_as_damaged("its plan breaks a rule: " + *broken);
  frontier.proved = reader.after("proved").real();
  frontier.cap = reader.after("cap").real();
  std::vector<const std::vector<int>*> lists;
  for (int left = reader.after("lists").number<int>(); left > 0; --left) {
    lists.push_back(&*lists_.insert(reader.after("list").columns(problem_.columns())).first);
  }
  std::vector<std::shared_ptr<const std::vector<int>>> orders(lists.size());
  for (int left = reader.after("nodes").number<int>(); left > 0; --left)
    frontier.nodes.push_back(read_node(reader, lists, orders));
  reader.after("checksum");
  return snapshot;
}

}  // namespace seedplan
