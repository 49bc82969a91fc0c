#pragma once

#include "event/histograms.hpp"
#include "event/recorder.hpp"

namespace crossq::sim::event {

/// Histograms for a plan that has no grid but the wait's.
struct WaitHistogram : Histograms {
  using Histograms::Histograms;

  template <model::Distribution of>
  void add(double value, double weight) {
    if constexpr (of == model::Distribution::wait) Histograms::add<of>(value, weight);
  }
};

/// A faster Recorder for whole cycles. Over those, each integral over time equals a sum over the
/// customers, so the passing of time needs no work.
class CycleRecorder : public Recorder<WaitHistogram> {
 public:
  using Recorder::Recorder;

  void elapsed(double /*time*/, std::int64_t /*waiting*/, std::int64_t /*serving*/) {}
  void completed(std::int64_t /*waiting*/) {}
  void started(std::int64_t size, double service) {
    Recorder::started(size, service);
    sums[sum::busy_time] += service;
  }

  /// Right only while the system is empty.
  Sums totals() const {
    Sums all = sums;
    all[sum::time] = sums[sum::busy_time] + sums[sum::idle_time];
    all[sum::queue_area] = sums[sum::waits];
    all[sum::system_area] = sums[sum::sojourns];
    all[sum::completions] = sums[sum::batches];
    return all;
  }
};

}  // namespace crossq::sim::event
