#pragma once

#include <optional>
#include <vector>

#include "crossq/model/query.hpp"
#include "lindley/discretise.hpp"
#include "lindley/extrapolate.hpp"
#include "lindley/recursion.hpp"
#include "lindley/tail_table.hpp"

namespace crossq::analytic::lindley {

/// The laws that a transient meets, in order, and the parts of them that go on a lattice.
struct Course {
  Course(const model::Queue& queue, const model::Query& query);

  struct Placed {
    model::Law law;
    Window window;
  };
  struct Stage {
    std::int64_t customers;
    Placed gap;
    Placed service;
  };

  Placed initial;
  /// Their customers add up to the transient's steps.
  std::vector<Stage> stages;
  std::int64_t steps;
  /// The largest wait that a tail of the query asks about.
  double furthest = 0;

  /// What the cuts may do to a probability and to the mean. Beyond a wait of `trusted` they may
  /// also move the chance `lumped` that a law's lump has been drawn.
  double probability_error = 0;
  double mean_error = 0;
  double trusted = infinity;
  double lumped = 0;

  std::vector<model::Law> laws() const;
  /// Of the widest stage.
  double width() const;
  double feature() const;
  Steps steps_with(double points) const;
};

/// Follows a course on one lattice. Where the law has come to rest, or has left 0 behind for
/// good, it stops convolving.
class Follower {
 public:
  Follower(const Course& course, const model::Lattice& lattice, const RoundingRule& rule = {});

  /// To the next customer.
  void advance();

  /// Of the current customer's wait: the mean in units of time, and P(W > k) in ticks.
  Value mean() const;
  Value tail(Ticks k) const;
  /// The laws of the current customer's wait and service; nothing if they are too wide.
  std::optional<std::pair<TailTable, Pmf>> laws() const;

  const model::Lattice& lattice() const { return lattice_; }
  double work() const { return recursion_.work() + 100 * real(customer_); }

 private:
  void enter_stage();
  void observe();
  void look_for_shortcut(const Pmf& before);

  const Course* course_;
  model::Lattice lattice_;
  RoundingRule rule_;
  Recursion recursion_;
  std::size_t stage_ = 0;
  std::int64_t customer_ = 0;
  std::int64_t left_in_stage_ = 0;
  Pmf service_;
  Pmf step_;
  double step_mean_ = 0;

  TailTable tails_;
  double mean_ = 0;
  enum class State { moving, at_rest, adrift } state_ = State::moving;
  /// At rest, how far one more step could move a probability and the mean; and the sums of that.
  double mass_creep_ = 0;
  double mean_creep_ = 0;
  double mass_crept_ = 0;
  double mean_crept_ = 0;
  std::int64_t steps_adrift_ = 0;
};

}  // namespace crossq::analytic::lindley
