#include "tools/sweep/dispatch.hpp"

#include <chrono>

namespace seedplan {

RunQueue::RunQueue(const Workload& work, int threads) : work_(work) {
  for (int i = 0; i < threads; ++i) {
    threads_.emplace_back([this] {
      const std::stop_callback forward(work_.stop, [this] { stop_.request_stop(); });
      while (const auto index = take()) finish(*index, work_.perform(*index, stop_.get_token()));
    });
  }
}

RunQueue::~RunQueue() { stop_.request_stop(); }

std::optional<std::size_t> RunQueue::take() {
  const std::scoped_lock lock(mutex_);
  if (next_ == work_.count || stop_.stop_requested()) return std::nullopt;
  ++under_way_;
  return next_++;
}

void RunQueue::finish(std::size_t index, SweepRow row) {
  const std::scoped_lock lock(mutex_);
  finished_.emplace_back(index, std::move(row));
  --under_way_;
}

bool RunQueue::record_finished() {
  std::unique_lock lock(mutex_);
  auto rows = std::exchange(finished_, {});
  const bool more = under_way_ > 0 || (next_ < work_.count && !stop_.stop_requested());
  lock.unlock();
  for (auto& [index, row] : rows) work_.record(index, std::move(row));
  const bool is_news = work_.stop.stop_requested() && (!std::exchange(has_seen_stop_, true) || !rows.empty());
  if (is_news || !more) work_.save();
  return more;
}

void pause_between_polls() { std::this_thread::sleep_for(std::chrono::milliseconds(5)); }

void dispatch_locally(const Workload& work, int threads) {
  RunQueue queue(work, threads);
  while (queue.record_finished()) pause_between_polls();
}

}  // namespace seedplan
