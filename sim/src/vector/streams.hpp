#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace crossq::sim::kernel {

/// Vector code works on this many doubles at once, in one register or several.
inline constexpr std::size_t width = 8;
/// Variates are drawn in blocks of this many rows of `width`.
inline constexpr std::size_t block_rows = 32;
inline constexpr std::size_t block_size = block_rows * width;

/// Blackman and Vigna's xoshiro256+, of period 2^256 − 1. Its only known weakness lies in the three
/// lowest bits, which the samplers use as the least significant of a fraction.
struct Xoshiro {
  std::array<std::uint64_t, 4> state;

  std::uint64_t operator()() {
    const std::uint64_t result = state[0] + state[3];
    const std::uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = std::rotl(state[3], 45);
    return result;
  }

  /// Never 0 or 1.
  double uniform() {
    return static_cast<double>(static_cast<std::int64_t>((*this)() >> 11 | 1)) * 0x1p-53;
  }

  /// Skips 2^exponent numbers, for an exponent below 256.
  void jump(int exponent);
};

/// Users of one seed that must not share random numbers.
enum class Purpose { kernel, rare_tail, rare_trial };

/// The random numbers of one work unit: `width` generators that advance together, and a scalar one.
/// The seed fixes a point on the generator's cycle, and each (purpose, unit, generator) has its own
/// stretch of 2^128 numbers from there.
struct Streams {
  Streams(std::uint64_t seed, Purpose purpose, std::uint64_t unit);

  /// One more generator of this unit, a stretch beyond `scalar`.
  Xoshiro spare() const;

  /// The next block of words. They are made a block early, so that the table look-ups that they
  /// steer need not wait for the generator.
  alignas(64) std::array<std::uint64_t, block_size> words;
  alignas(64) std::array<std::array<std::uint64_t, width>, 4> state;
  Xoshiro scalar;
};

}  // namespace crossq::sim::kernel
