#pragma once

#include <chrono>

#include "crossq/analytic/options.hpp"
#include "lindley/fft.hpp"
#include "lindley/pmf.hpp"

namespace crossq::analytic::lindley {

/// The law of the wait under Lindley's recursion, w ← π₀(w ∗ c), on a lattice.
class Recursion {
 public:
  /// At each step, ends that weigh less than `depth` are folded inwards.
  Recursion(Pmf start, double depth);

  void set_step(const Pmf& step, Convolver::Way way = Convolver::Way::quicker);
  void advance();

  const Pmf& wait() const { return wait_; }
  /// What rounding and folding may have done so far to a probability, and to the mean in ticks.
  double mass_error() const { return mass_error_; }
  double mean_error() const { return mean_error_; }
  /// The relative error that every mass may have beside that.
  double relative_error() const { return 8 * epsilon * real(steps_ + 1); }
  bool used_fft() const { return add_step_ && add_step_->used_fft(); }
  /// In multiplications, of which about three billion take a second.
  double work() const { return work_; }

 private:
  void fold_ends(double depth);

  Pmf wait_;
  double depth_;
  Ticks lowest_step_ = 0;
  std::optional<Convolver> add_step_;
  std::int64_t steps_ = 0;
  double mass_error_ = 0;
  double mean_error_ = 0;
  double work_ = 0;
};

/// Polls the caller's control, reports progress and keeps the time limit.
class Pacer {
 public:
  Pacer(const Options& options, const char* stage) : options_(options), stage_(stage) {}

  /// False once the time is up. `work` is the total so far, and `done` a share of the whole.
  bool has_time(double work, double done);

 private:
  const Options& options_;
  const char* stage_;
  double checked_at_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace crossq::analytic::lindley
