#pragma once

#include <functional>
#include <string_view>

#include "crossq/model/error.hpp"

namespace crossq::model {

/// The caller's hold on a long computation. Either function may be empty.
struct Control {
  /// Polled several times a second, from any thread.
  std::function<bool()> stop_requested;
  /// The stage's name and the share of it that is done. Calls may come from any thread, but
  /// never two at once.
  std::function<void(std::string_view stage, double done)> on_progress;

  bool should_stop() const { return stop_requested && stop_requested(); }
  void throw_if_stopped() const {
    if (should_stop()) throw Interrupted();
  }
  void report(std::string_view stage, double done) const {
    if (on_progress) on_progress(stage, done);
  }
};

}  // namespace crossq::model
