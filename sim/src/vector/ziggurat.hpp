#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "vector/alias.hpp"
#include "vector/routines.hpp"
#include "vector/unimodal.hpp"

namespace crossq::sim::kernel {

/// A ziggurat for any unimodal law. As in McFarland's variant the layers lie wholly beneath the
/// density, so a variate costs one look-up and one product, with no test. The few words that choose
/// no layer draw from the remainder, tails included, by rejection from boxes that cover it.
class Ziggurat {
 public:
  /// Each layer holds 1/slots of the mass; `slots` is a power of two.
  Ziggurat(Unimodal law, std::size_t slots);

  const Layers& layers() const { return layers_; }
  /// How the first word of a trial picks its box.
  const Alias<std::uint32_t>& box_choice() const { return box_choice_; }

  /// Fills some of `values` with variates of the remainder, and says how many.
  std::size_t draw_remainder(Xoshiro& generator, std::span<double> values) const;

  /// Covers the remainder at distances from `start` to start + length on one side of the mode.
  struct Box {
    double sign;
    double start;
    double length;
    double floor;
    double height;
  };

 private:
  Unimodal law_;
  Layers layers_;
  std::vector<Box> boxes_;
  Alias<std::uint32_t> box_choice_;
};

}  // namespace crossq::sim::kernel
