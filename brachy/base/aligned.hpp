#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace seedplan {

/// Cache-line alignment for the vector kernels. Elements made without a value are left uninitialised, so that
/// allocating a large matrix costs nothing until it is filled.
template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  AlignedAllocator() = default;
  template <class U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(::operator new(count * sizeof(T), kAlignment)); }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, kAlignment); }
  void construct(T* place) { ::new (place) T; }
  template <class Value>
  void construct(T* place, Value&& value) {
    ::new (place) T(std::forward<Value>(value));
  }
  friend bool operator==(const AlignedAllocator&, const AlignedAllocator&) = default;
};

template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

constexpr int round_up(int count, int multiple) { return (count + multiple - 1) / multiple * multiple; }

}  // namespace seedplan
