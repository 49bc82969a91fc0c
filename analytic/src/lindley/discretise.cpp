#include "lindley/discretise.hpp"

#include <fmt/core.h>

#include "crossq/model/error.hpp"
#include "crossq/model/text.hpp"

namespace crossq::analytic::lindley {
namespace {

using model::Lattice;
using model::Law;

/// A counting law with more atoms than this is taken cell by cell.
constexpr double most_listed_atoms = 4e6;

/// As a law counts its tail: an atom within rounding of the limit is not above it.
bool exceeds(double x, double limit) { return x > limit * (1 + 6 * epsilon); }

/// Collects masses at lattice points by one rule of rounding.
class Bins {
 public:
  Bins(const Window& window, const Lattice& lattice, Rounding rounding)
      : window_(window), lattice_(lattice), rounding_(rounding) {
    law_.first = std::max<Ticks>(lattice.floor(window.low) - 1, 0);
    law_.mass.assign(law_.index(lattice.floor(window.lump) + 3), 0.0);
  }

  void add_atom(double x, double mass) {
    const double place = exceeds(x, window_.high) ? window_.lump : std::max(x, window_.low);
    add_at(lattice_.position(place), mass);
  }

  /// A lump stands for masses that would each move by up to a whole step.
  void add_lump(double mass) {
    const double position = lattice_.position(window_.lump);
    const double shift = rounding_ == Rounding::up ? 1 : rounding_ == Rounding::down ? -1 : 0;
    add_at(std::max(position + shift, real(law_.first)), mass);
  }

  void add_atoms(const model::Table& atoms, double weight, double last) {
    for (std::size_t i = 0; i < atoms.values.size() && !exceeds(atoms.values[i], last); ++i) {
      add_atom(atoms.values[i], weight * atoms.probabilities[i]);
    }
  }

  void add_cells(const Law& part, double weight) {
    const double low = std::max(window_.low, part.lowest());
    const double high = std::min(window_.high, part.highest());
    add_atom(low, weight * part.cdf(low));
    // Half cells, so that each lies nearest to one point.
    const double parts = rounding_ == Rounding::nearest ? 2 : 1;
    const Lattice cells{lattice_.numerator, lattice_.denominator * parts};
    const double median = part.quantile(0.5);
    for (Ticks k = cells.floor(low); cells.value(k) < high; ++k) {
      const double from = std::max(cells.value(k), low);
      const double to = std::min(cells.value(k + 1), high);
      if (!(from < to)) continue;
      auto cell = part.is_discrete() ? std::nullopt : by_quadrature(part, from, to);
      if (!cell) cell = by_differences(part, from, to, from >= median);
      if (!(cell->mass > 0)) continue;
      const double within = (from - cells.value(k) + cell->offset) / cells.step();
      add_in_cell(k, std::clamp(within, 0.0, 1.0), weight * cell->mass);
    }
  }

  Pmf finish() {
    law_.trim();
    law_.normalise();
    return std::move(law_);
  }

 private:
  struct Cell {
    double mass;
    double offset;  ///< of the centre of mass from the cell's start
  };

  /// Three Gauss points are exact to rounding where the density is nearly straight.
  static std::optional<Cell> by_quadrature(const Law& part, double from, double to) {
    const double half = (to - from) / 2;
    if (from < 32 * half) return std::nullopt;
    const double arm = half * std::sqrt(0.6);
    const double left = part.density(from + half - arm);
    const double middle = part.density(from + half);
    const double right = part.density(from + half + arm);
    if (!(std::abs(right - left) < 0.05 * middle) ||
        !(std::abs(right + left - 2 * middle) < 1e-3 * middle)) {
      return std::nullopt;
    }
    const double weights = 5 * (left + right) + 8 * middle;
    return Cell{half * weights / 9, half + 5 * arm * (right - left) / weights};
  }

  Cell by_differences(const Law& part, double from, double to, bool upper) {
    const auto partial = [&](double x) {
      return upper ? Edge{&part, x, upper, -part.tail(x), -part.moment_above(1, x)}
                   : Edge{&part, x, upper, part.cdf(x), part.moment_below(1, x)};
    };
    const bool known = edge_.part == &part && edge_.x == from && edge_.upper == upper;
    const Edge start = known ? edge_ : partial(from);
    edge_ = partial(to);
    const double mass = edge_.mass - start.mass;
    const double offset = (edge_.moment - start.moment) / mass - from;
    return {mass, std::isfinite(offset) ? offset : (to - from) / 2};
  }

  void add_at(double position, double mass) {
    const double whole = std::floor(position);
    const auto k = static_cast<Ticks>(whole);
    if (position == whole) {
      law_.mass[law_.index(k)] += mass;
    } else if (rounding_ == Rounding::nearest) {
      add_in_cell(2 * k + (position - whole >= 0.5 ? 1 : 0), 0, mass);
    } else {
      add_in_cell(k, position - whole, mass);
    }
  }

  void add_in_cell(Ticks cell, double within, double mass) {
    if (rounding_ == Rounding::nearest) {
      law_.mass[law_.index((cell + 1) / 2)] += mass;
      return;
    }
    const double upper = rounding_ == Rounding::up ? 1 : rounding_ == Rounding::down ? 0 : within;
    law_.mass[law_.index(cell)] += mass * (1 - upper);
    law_.mass[law_.index(cell + 1)] += mass * upper;
  }

  struct Edge {
    const Law* part = nullptr;
    double x = 0;
    bool upper = false;
    double mass = 0;
    double moment = 0;
  };

  Window window_;
  Lattice lattice_;
  Rounding rounding_;
  Pmf law_;
  Edge edge_;
};

void add_component(Bins& bins, const model::Component& component, const Law& part,
                   const Window& window) {
  const double above = part.tail(window.high);
  if (above > 0) bins.add_lump(component.weight * above);
  if (part.is_discrete()) {
    // The ends beyond the window are in the lump already, or negligible.
    const double below = window.low > part.lowest() ? part.cdf(window.low) : 1;
    const double neglected = std::clamp(std::min(above, below) * 1e-3, 1e-300, 1e-20);
    const double range = part.tail_quantile(neglected) - part.quantile(neglected);
    if (range < most_listed_atoms * model::common_lattice({part})->step()) {
      bins.add_atoms(part.atoms(neglected), component.weight, window.high);
      return;
    }
  }
  bins.add_cells(part, component.weight);
}

void keep_moments(Pmf& law, const Law& original, const Window& window, const Lattice& lattice,
                  int count) {
  const double centre = law.mean();
  const double spread = std::max(std::sqrt(law.variance()), 1.0);
  std::vector<double> wanted;
  for (int order = 1; order <= count; ++order) {
    double central = 0;
    double binomial = 1;
    for (int j = 0; j <= order; ++j) {
      const double raw = original.moment_below(j, window.high) +
                         original.tail(window.high) * std::pow(window.lump, j);
      central += binomial * raw / std::pow(lattice.step(), j) * std::pow(-centre, order - j);
      binomial = binomial * (order - j) / (j + 1);
    }
    wanted.push_back(central / std::pow(spread, order));
  }
  if (match_moments(law, centre, spread, wanted)) return;
  throw model::InputError(
      fmt::format("no law on a lattice of step {} near {} has its first {} moments; take a finer "
                  "--step, one that divides its values, or fewer moments",
                  lattice.step(), model::in_quotes(original.text()), count));
}

}  // namespace

void require_fit(double points, double step) {
  if (points <= most_points) return;
  throw model::NoMethodError(
      fmt::format("with a step of {:.6g} this takes {:.3g} lattice points, and the limit is {}; "
                  "take a step of at least {:.2g}",
                  step, points, most_points, 1.1 * step * points / most_points));
}

Window window_of(const Law& law, double neglected_below, double neglected_above) {
  Window window{infinity, 0, 0};
  for (const auto& [weight, family] : law.components()) {
    if (const auto* table = std::get_if<model::Table>(&family)) {
      window.low = std::min(window.low, table->values.front());
      window.high = std::max(window.high, table->values.back());
    } else if (const auto* uniform = std::get_if<model::Uniform>(&family)) {
      window.low = std::min(window.low, uniform->low);
      window.high = std::max(window.high, uniform->high);
    } else {
      const Law part(family);
      window.low = std::min(window.low, part.quantile(neglected_below));
      window.high = std::max(window.high, part.tail_quantile(neglected_above));
    }
  }
  window.lump = window.high;
  return window;
}

Window cut_at(const Law& law, Window window, double high, double furthest) {
  if (high >= window.high) return window;
  window.low = std::min(window.low, high);
  window.high = high;
  const double above = law.tail(high);
  window.lump = above > 0 ? std::clamp(law.moment_above(1, high) / above, high, furthest) : high;
  return window;
}

double lost_moment(const Law& law, const Window& window, int order) {
  return law.moment_above(order, window.high) -
         law.tail(window.high) * std::pow(window.lump, order);
}

std::string describe(const RoundingRule& rule) {
  switch (rule.rounding) {
    case Rounding::down:
      return "rounded down";
    case Rounding::up:
      return "rounded up";
    case Rounding::nearest:
      return "rounded to the nearest point";
    case Rounding::moments:
      return fmt::format("keeping {} moment{}", rule.moments, rule.moments == 1 ? "" : "s");
    case Rounding::mean:
      break;
  }
  return "keeping the means";
}

Pmf discretise(const Law& law, const Window& window, const Lattice& lattice,
               const RoundingRule& rule) {
  const bool by_moments = rule.rounding == Rounding::moments;
  if (by_moments && (rule.moments < 1 || rule.moments > 4)) {
    throw model::InputError(
        fmt::format("the moments to match must be from 1 to 4, but were {}", rule.moments));
  }
  require_fit(window.width() / lattice.step(), lattice.step());
  if (!(window.lump / lattice.step() < 0x1p52)) {
    throw model::NoMethodError(fmt::format("a step of {} is too fine to count up to {}; raise it",
                                           lattice.step(), window.lump));
  }
  Bins bins(window, lattice, by_moments ? Rounding::mean : rule.rounding);
  std::vector<Law> parts;
  parts.reserve(law.components().size());
  for (const model::Component& component : law.components()) {
    if (const auto* table = std::get_if<model::Table>(&component.family)) {
      bins.add_atoms(*table, component.weight, infinity);
    } else {
      add_component(bins, component, parts.emplace_back(component.family), window);
    }
  }
  Pmf result = bins.finish();
  if (by_moments && rule.moments > 1) keep_moments(result, law, window, lattice, rule.moments);
  return result;
}

}  // namespace crossq::analytic::lindley
