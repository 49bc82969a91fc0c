#pragma once

#include <cstddef>
#include <vector>

namespace crossq::sim::event {

/// A first-in first-out line that allocates only when it reaches a new greatest length.
template <class T>
class Ring {
 public:
  std::size_t size() const { return tail_ - head_; }
  bool empty() const { return tail_ == head_; }
  T& operator[](std::size_t i) { return slots_[(head_ + i) & mask_]; }

  void push(const T& item) {
    if (size() > mask_) [[unlikely]] {
      grow();
    }
    slots_[tail_++ & mask_] = item;
  }
  T pop() { return slots_[head_++ & mask_]; }
  void drop(std::size_t count) { head_ += count; }

 private:
  void grow() {
    std::vector<T> larger(2 * slots_.size());
    for (std::size_t i = 0; i < size(); ++i) larger[i] = (*this)[i];
    tail_ = size();
    head_ = 0;
    slots_.swap(larger);
    mask_ = slots_.size() - 1;
  }

  std::vector<T> slots_ = std::vector<T>(64);
  std::size_t mask_ = 63;
  std::size_t head_ = 0;
  std::size_t tail_ = 0;
};

}  // namespace crossq::sim::event
