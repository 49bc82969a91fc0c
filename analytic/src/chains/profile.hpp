#pragma once

#include "chains/measure.hpp"

namespace crossq::analytic::chains {

using TimeFunction = std::function<Value(double)>;

/// A continuous function of time that is never negative, as polynomial pieces from 0 on. Errors
/// are relative to the value plus `floor`, so that a tail keeps its digits down to the floor.
struct Profile {
  struct Piece {
    double low;
    double high;
    Nodes series;
    double error;
  };

  std::vector<Piece> pieces;
  double before = 0;  ///< the value before time 0
  Value after;        ///< the value past the last piece
  double floor = 0;
  Vector kinks;  ///< those of the suggested places at which a piece had to end

  /// The cuts between the pieces, less those that have become needless. They are a good start for
  /// a function that is much like this one.
  Vector useful_cuts(double tolerance) const;
  double end() const { return pieces.empty() ? 0 : pieces.back().high; }
  Value at(double t) const;
};

struct FitGoal {
  double tolerance;
  double floor;
  /// Where the function may have a kink, ascending.
  Vector kinks = {};
  Index most_pieces = 4000;
  /// Where to cut from the start, ascending.
  Vector cuts = {};
};

/// Fits a monotone function on [0, end], always halving the piece that fits worst.
Profile fit(const TimeFunction& f, double end, const FitGoal& goal);

/// Fits a tail function as far as it matters, or up to `horizon`. `scale` is a typical time.
Profile fit_tail(const TimeFunction& tail, double scale, const FitGoal& goal,
                 double horizon = unbounded);

/// ∫ f(t − x) dμ(x), for an f that ends at 0.
Value convolve(const Profile& f, const Measure& measure, double t);
/// ∫ f(x − t) dμ(x) over x > t.
Value correlate(const Profile& f, const Measure& measure, double t);

/// A goal that suits functions smoothed by this measure: each of its corners leaves a kink, and
/// where there are too many to resolve, they set the accuracy.
FitGoal goal_for(const Measure& measure, double floor);
/// The sums of a kink and a corner, and the corners themselves.
Vector kinks_after(const Vector& kinks, const Vector& corners);
/// The one of these ascending places that is nearest the middle of (low, high), if any is inside.
std::optional<double> central_kink(const Vector& kinks, double low, double high);

}  // namespace crossq::analytic::chains
