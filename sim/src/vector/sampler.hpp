#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "crossq/model/law.hpp"
#include "vector/alias.hpp"
#include "vector/routines.hpp"
#include "vector/ziggurat.hpp"

namespace crossq::sim::kernel {

/// The unit of time inside the kernel: the step of a lattice where ties can happen, else 1.
class Ticks {
 public:
  Ticks() = default;
  Ticks(const model::Law& arrival, const model::Law& service);

  const std::optional<model::Lattice>& lattice() const { return lattice_; }
  /// A whole number if the time is a lattice point up to rounding.
  double from_time(double time) const { return lattice_ ? lattice_->position(time) : time; }
  double to_time(double ticks) const {
    return lattice_ ? ticks * lattice_->numerator / lattice_->denominator : ticks;
  }

 private:
  std::optional<model::Lattice> lattice_;
};

/// One term of a mixture, in a form that can be sampled.
struct Term {
  double weight;
  std::variant<model::Table, Unimodal> shape;
};

Term term_of(const model::Component& component);

/// The tables for drawing a law, in ticks. Immutable, so that threads can share it.
class Sampler {
 public:
  Sampler(std::vector<Term> terms, const Ticks& ticks);
  explicit Sampler(const model::Law& law, const Ticks& ticks = {});

 private:
  friend class Variates;
  using Method = std::variant<Alias<double>, Ziggurat>;

  std::vector<Method> methods_;
  Alias<std::uint32_t> method_choice_;
};

/// Draws from a sampler with the random numbers of one work unit. Both must outlive it.
class Variates {
 public:
  Variates(const Sampler& sampler, Streams& streams);

  void fill(Block& values);

 private:
  /// Variates that were drawn together and are used one by one.
  template <class Values>
  struct Stock {
    Values values;
    std::size_t left = 0;
  };
  using Remainders = Stock<std::array<double, 32>>;

  void fill_term(std::size_t term, Block& values);
  void fill_from(const Alias<double>& table, Block& values);
  void fill_from(const Ziggurat& ziggurat, Remainders& remainders, Block& values);

  const Sampler& sampler_;
  Streams& streams_;
  const Routines& routines_;
  std::vector<Remainders> remainders_;
  std::vector<Stock<Block>> mixture_stocks_;
};

}  // namespace crossq::sim::kernel
