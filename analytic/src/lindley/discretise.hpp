#pragma once

#include <string_view>

#include "crossq/analytic/options.hpp"
#include "crossq/model/law.hpp"
#include "lindley/pmf.hpp"

namespace crossq::analytic::lindley {

/// The most lattice points that the laws of one model may cover together.
inline constexpr double most_points = 1 << 21;

/// Throws NoMethodError past most_points.
void require_fit(double points, double step);

/// The part of a law that goes on a lattice. What lies below `low` is negligible and moves up to
/// it; what lies above `high` moves to the one point `lump`.
struct Window {
  double low = 0;
  double high = 0;
  double lump = 0;

  double width() const { return lump - low; }
};

/// Leaves out `neglected` of the mass at an end that has no atom.
Window window_of(const model::Law& law, double neglected_below, double neglected_above);
/// Ends the window at `high`. The lump keeps the mean, unless it would lie beyond `furthest`.
Window cut_at(const model::Law& law, Window window, double high, double furthest = infinity);
/// How much the lump takes from E[X^order]; infinite if that moment is.
double lost_moment(const model::Law& law, const Window& window, int order);

struct RoundingRule {
  Rounding rounding = Rounding::mean;
  int moments = 2;
  /// Whether gaps are rounded the other way from services, so that all waits move one way.
  bool opposed = false;

  RoundingRule for_gaps() const {
    if (!opposed) return *this;
    return {rounding == Rounding::up ? Rounding::down : Rounding::up};
  }
};

/// "rounded down", for instance.
std::string describe(const RoundingRule& rule);

Pmf discretise(const model::Law& law, const Window& window, const model::Lattice& lattice,
               const RoundingRule& rule = {});

/// Reweights the masses as little as possible (in relative entropy), so that the first moments of
/// (tick − centre)/spread become `wanted`. False if no weights on these points do.
bool match_moments(Pmf& law, double centre, double spread, const std::vector<double>& wanted);

}  // namespace crossq::analytic::lindley
