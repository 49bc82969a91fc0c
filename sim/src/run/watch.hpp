#pragma once

#include <atomic>
#include <chrono>
#include <utility>

#include "crossq/model/control.hpp"
#include "crossq/sim/estimates.hpp"

namespace crossq::sim {

/// Watches the clock and the caller's stop request, for any thread. Once expired, it stays so.
class Watch {
 public:
  Watch(double time_limit, model::Control control)
      : time_limit_(time_limit), control_(std::move(control)) {}

  double elapsed() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }
  double remaining() const { return time_limit_ - elapsed(); }

  /// Looks again.
  bool poll() {
    if (has_expired()) return true;
    if (control_.should_stop()) {
      expire(Ending::interrupted);
    } else if (remaining() <= 0) {
      expire(Ending::time_limit);
    }
    return has_expired();
  }
  void expire(Ending why) { ending_ = why; }
  bool has_expired() const { return ending_ != Ending::precision_reached; }
  /// Why it expired.
  Ending ending() const { return ending_; }

 private:
  using Clock = std::chrono::steady_clock;

  Clock::time_point start_ = Clock::now();
  double time_limit_;
  model::Control control_;
  std::atomic<Ending> ending_ = Ending::precision_reached;
};

}  // namespace crossq::sim
