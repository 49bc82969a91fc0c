#include "vector/ziggurat.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

namespace crossq::sim::kernel {
namespace {

/// Far below what a 64-bit choice of box can resolve.
constexpr double negligible_mass = 1e-30;
/// Closer to a pole than this, the right mass is spread evenly.
constexpr double nearest_to_pole = 1e-200;
constexpr double furthest_from_mode = 1e300;

/// Z at a distance from the mode. A whole number k fills the cell from k to k + 1.
double offset_at(const Unimodal& law, double sign, double distance) {
  if (!law.discrete) return sign * distance;
  return sign > 0 ? std::ceil(distance) - 1 : -std::ceil(distance);
}

double density_at(const Unimodal& law, double sign, double distance) {
  return std::exp(law.log_density(offset_at(law, sign, distance)));
}

/// What the two sides of the mode add to.
struct ZigguratParts {
  std::size_t slots;
  std::vector<double> extents;
  std::vector<Ziggurat::Box> boxes;
  std::vector<double> box_areas;
};

/// Stacks layers on one side of the mode, and covers what they leave with boxes. Any layer that
/// fits beneath the density is correct; the searches only make the remainder small.
class SideBuilder {
 public:
  SideBuilder(const Unimodal& law, double sign, ZigguratParts& parts)
      : law_(law), sign_(sign), parts_(parts), layer_mass_(1 / static_cast<double>(parts.slots)) {}

  void build() {
    const double reach = sign_ < 0 ? law_.left_reach : law_.right_reach + (law_.discrete ? 1 : 0);
    if (!(reach > 0)) return;
    double edge = outer_limit(reach);
    inner_ = inner_limit(edge);
    while (parts_.extents.size() < parts_.slots) {
      const std::optional<double> next = next_edge(edge);
      if (!next) break;
      cover(*next, edge);
      edge = *next;
      floor_ += layer_mass_ / edge;
      parts_.extents.push_back(Layers::stretch * sign_ * edge * (law_.discrete ? 1 : law_.unit));
    }
    cover(inner_, edge);
    cover_centre();
  }

 private:
  double density(double distance) const { return density_at(law_, sign_, distance); }
  /// The highest density beyond this distance.
  double ceiling(double distance) const { return density(distance + (law_.discrete ? 1 : 0)); }
  double snapped(double distance) const { return law_.discrete ? std::ceil(distance) : distance; }
  bool fits(double edge) const { return floor_ + layer_mass_ / edge <= density(edge); }

  /// Searches inwards, since a mixture may have mass beyond an empty stretch.
  double outer_limit(double reach) const {
    double distance = std::min(reach, furthest_from_mode);
    while (distance > 4 && !(distance * density(distance / 4) > negligible_mass)) distance /= 4;
    return snapped(distance);
  }

  double inner_limit(double distance) const {
    if (law_.discrete) return 1;
    const auto is_small = [&] {
      return law_.mass_near_pole ? law_.mass_near_pole(distance) < negligible_mass
                                 : distance * density(0) < layer_mass_ / 64;
    };
    while (distance > nearest_to_pole && !is_small()) distance /= 2;
    return distance;
  }

  /// About the widest layer that fits on top of one that ends at `edge`.
  std::optional<double> next_edge(double edge) {
    if (fits(edge)) return edge;
    double wide = edge;
    double narrow = edge;
    do {
      if (narrow <= inner_) return std::nullopt;
      wide = narrow;
      narrow = std::max(inner_, wide * (1 - shrinkage_));
      shrinkage_ = std::min(0.25, 2 * shrinkage_);
    } while (!fits(snapped(narrow)));
    for (int halving = 0; halving < 3; ++halving) {
      const double middle = (narrow + wide) / 2;
      (fits(snapped(middle)) ? narrow : wide) = middle;
    }
    shrinkage_ = std::clamp(1.1 * (1 - narrow / edge), 1e-6, 0.25);
    return snapped(narrow);
  }

  /// Whether a box would reject too much: in all or, out in a tail, for its size.
  bool is_wasteful(double top, double bottom, double length) const {
    if (floor_ == 0 && top > 2 * bottom && top * length > negligible_mass) return true;
    return (top - bottom) * length > layer_mass_ / 32;
  }

  void cover(double start, double end) {
    if (!(start < end)) return;
    const double top = ceiling(start);
    if (!(top > floor_)) return;
    const bool is_long = end > 2 * start;
    const double middle =
        snapped(is_long ? std::sqrt(start) * std::sqrt(end) : start + (end - start) / 2);
    if ((is_long || is_wasteful(top, density(end), end - start)) && start < middle &&
        middle < end) {
      cover(start, middle);
      cover(middle, end);
    } else {
      add_box({sign_, start, end - start, floor_, top - floor_}, (end - start) * (top - floor_));
    }
  }

  void cover_centre() {
    if (law_.mass_near_pole) {
      const Ziggurat::Box always_accepted{sign_, 0, inner_, -1, 0};
      add_box(always_accepted, law_.mass_near_pole(inner_) - floor_ * inner_);
    } else {
      const double height = ceiling(0) - floor_;
      add_box({sign_, 0, inner_, floor_, height}, inner_ * height);
    }
  }

  void add_box(const Ziggurat::Box& box, double area) {
    if (!(area > 0)) return;
    parts_.boxes.push_back(box);
    parts_.box_areas.push_back(area);
  }

  const Unimodal& law_;
  double sign_;
  ZigguratParts& parts_;
  double layer_mass_;
  double inner_ = 0;
  double floor_ = 0;         ///< the top of the layers so far
  double shrinkage_ = 0.25;  ///< how much narrower the next layer is likely to be
};

}  // namespace

Ziggurat::Ziggurat(Unimodal law, std::size_t slots) : law_(std::move(law)) {
  ZigguratParts parts{slots, {}, {}, {}};
  SideBuilder(law_, 1, parts).build();
  SideBuilder(law_, -1, parts).build();
  if (parts.extents.size() < slots && parts.boxes.empty()) {
    throw std::logic_error("a sampler's density does not integrate to 1");
  }
  parts.extents.resize(slots, Layers::miss);
  layers_ = {std::move(parts.extents), law_.origin, law_.discrete ? law_.unit : 0};
  boxes_ = std::move(parts.boxes);
  if (!boxes_.empty()) box_choice_ = index_alias(parts.box_areas);
}

std::size_t Ziggurat::draw_remainder(Xoshiro& generator, std::span<double> values) const {
  Xoshiro local = generator;
  std::size_t accepted = 0;
  // Half of the trials fail, so the loop avoids a branch on the outcome.
  for (std::size_t trial = 0; trial < values.size(); ++trial) {
    const Box& box = boxes_[box_choice_(local())];
    const double distance = box.start + box.length * local.uniform();
    const double level = box.floor + box.height * local.uniform();
    const double offset = offset_at(law_, box.sign, distance);
    values[accepted] = std::max(0.0, law_.origin + law_.unit * offset);
    accepted += level < std::exp(law_.log_density(offset)) ? 1 : 0;
  }
  generator = local;
  return accepted;
}

}  // namespace crossq::sim::kernel
