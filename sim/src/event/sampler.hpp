#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>

#include <boost/random/mersenne_twister.hpp>

#include "crossq/model/law.hpp"
#include "event/ticks.hpp"

namespace crossq::sim::event {

using Generator = boost::random::mt19937_64;

/// The stream of one work unit.
Generator make_generator(std::uint64_t seed, std::uint64_t unit);

/// Draws from a law, in ticks. Immutable, cheap to copy and safe to share between threads.
class Sampler {
 public:
  Sampler(const model::Law& law, const Ticks& ticks);
  /// Never inlined: the engine's loop would take in every family, and minutes to compile.
  [[gnu::noinline]] void fill(Generator& generator, std::span<double> draws) const;

 private:
  struct Parts;
  std::shared_ptr<const Parts> parts_;
};

/// Draws ahead in blocks, so that the law's family is looked up once a block.
class Draws {
 public:
  Draws(Sampler sampler, Generator& generator)
      : sampler_(std::move(sampler)), generator_(&generator) {}

  double next() {
    if (used_ == block_.size()) [[unlikely]] {
      sampler_.fill(*generator_, block_);
      used_ = 0;
    }
    return block_[used_++];
  }

 private:
  Sampler sampler_;
  Generator* generator_;
  std::array<double, 128> block_{};
  std::size_t used_ = block_.size();
};

}  // namespace crossq::sim::event
