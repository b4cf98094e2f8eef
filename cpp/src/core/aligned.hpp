#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace ecgcore {

/// Aligns to a cache line, and leaves new elements uninitialised unless a value is given.
template <class T>
struct AlignedAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(const AlignedAllocator<U>&) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
  }
  void deallocate(T* pointer, std::size_t) { ::operator delete(pointer, kAlignment); }
  void construct(T* pointer) { ::new (pointer) T; }
  template <class Value>
  void construct(T* pointer, Value&& value) {
    ::new (pointer) T(std::forward<Value>(value));
  }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

}  // namespace ecgcore
