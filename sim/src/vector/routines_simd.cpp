#include "vector/routines.hpp"

#include <algorithm>
#include <bit>

// The targets that would add build time and little else.
#define HWY_DISABLED_TARGETS \
  ((HWY_AVX3 - 1) | HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
// The portable fallback is wanted even where the compiler's baseline is better, to test it.
#define HWY_COMPILE_ALL_ATTAINABLE
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "vector/routines_simd.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace crossq::sim::kernel::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Reals = hn::CappedTag<double, width>;
using Words = hn::RebindToUnsigned<Reals>;
using Counts = hn::RebindToSigned<Reals>;
using RealVector = hn::Vec<Reals>;
using WordVector = hn::Vec<Words>;
using CountVector = hn::Vec<Counts>;

constexpr Reals reals;
constexpr Words words;
constexpr Counts counts;
constexpr std::size_t vector_size = hn::MaxLanes(reals);
/// Misses are looked for once in this many rows.
constexpr std::size_t band_rows = 4;
constexpr std::size_t band_size = band_rows * width;
constexpr std::size_t bands = block_size / band_size;

/// Xoshiro, for as many of the streams as fit a register.
class Generator {
 public:
  HWY_INLINE Generator(const Streams& streams, std::size_t column)
      : s0_(hn::Load(words, &streams.state[0][column])),
        s1_(hn::Load(words, &streams.state[1][column])),
        s2_(hn::Load(words, &streams.state[2][column])),
        s3_(hn::Load(words, &streams.state[3][column])) {}

  HWY_INLINE WordVector next() {
    const WordVector result = hn::Add(s0_, s3_);
    const WordVector shifted = hn::ShiftLeft<17>(s1_);
    s2_ = hn::Xor(s2_, s0_);
    s3_ = hn::Xor(s3_, s1_);
    s1_ = hn::Xor(s1_, s2_);
    s0_ = hn::Xor(s0_, s3_);
    s2_ = hn::Xor(s2_, shifted);
    s3_ = hn::RotateRight<64 - 45>(s3_);
    return result;
  }

  HWY_INLINE void save(Streams& streams, std::size_t column) const {
    hn::Store(s0_, words, &streams.state[0][column]);
    hn::Store(s1_, words, &streams.state[1][column]);
    hn::Store(s2_, words, &streams.state[2][column]);
    hn::Store(s3_, words, &streams.state[3][column]);
  }

 private:
  WordVector s0_, s1_, s2_, s3_;
};

void renew_words(Streams& streams) {
  std::uint64_t* const next = streams.words.data();
  for (std::size_t column = 0; column < width; column += vector_size) {
    Generator generator(streams, column);
    HWY_UNROLL(4)
    for (std::size_t row = 0; row < block_rows; ++row) {
      hn::Store(generator.next(), words, next + row * width + column);
    }
    generator.save(streams, column);
  }
}

/// The scalar units look values up while the vector units make the next words.
void draw_table(const Alias<double>& table, Streams& streams, Block& values) {
  const auto pick = table.picker();
  std::uint64_t* const keys = streams.words.data();
  for (std::size_t column = 0; column < width; column += vector_size) {
    Generator generator(streams, column);
    HWY_UNROLL(2)
    for (std::size_t row = 0; row < block_rows; ++row) {
      const std::size_t at = row * width + column;
      for (std::size_t i = 0; i < vector_size; ++i) values[at + i] = pick(keys[at + i]);
      hn::Store(generator.next(), words, keys + at);
    }
    generator.save(streams, column);
  }
}

/// By plain loads, since the gather instruction is slower on most processors.
HWY_INLINE RealVector look_up(const double* table, const std::uint64_t* keys, int shift) {
  HWY_ALIGN double found[vector_size];
  for (std::size_t i = 0; i < vector_size; ++i) found[i] = table[keys[i] >> shift];
  return hn::Load(reals, found);
}

/// extent · u, where u · 2^52 is the word's low 48 bits. Both forms round once, so they agree.
HWY_INLINE RealVector share_of(RealVector extent, WordVector word) {
  const WordVector one = hn::Set(words, std::bit_cast<std::uint64_t>(1.0));
#if HWY_TARGET == HWY_AVX2
  const WordVector one_plus_u{_mm256_blend_epi16(word.raw, one.raw, 0x88)};
#else
  const WordVector one_plus_u = hn::Or(one, hn::And(word, hn::Set(words, 0xffff'ffff'ffff)));
#endif
#if HWY_TARGET <= HWY_AVX2
  return hn::MulSub(extent, hn::BitCast(reals, one_plus_u), extent);
#else
  return hn::Mul(extent, hn::Sub(hn::BitCast(reals, one_plus_u), hn::Set(reals, 1)));
#endif
}

/// Bit b of `flagged` says that band b holds a miss.
HWY_INLINE void list_misses(const double* values, std::uint32_t flagged, Misses& misses) {
  std::size_t count = 0;
  for (; flagged != 0; flagged &= flagged - 1) {
    const std::size_t start = static_cast<std::size_t>(std::countr_zero(flagged)) * band_size;
    std::uint32_t negative = 0;
    HWY_UNROLL(8)
    for (std::size_t i = 0; i < band_size; i += vector_size) {
      std::uint8_t bits[8] = {};
      hn::StoreMaskBits(reals, hn::Lt(hn::Load(reals, values + start + i), hn::Zero(reals)), bits);
      negative |= std::uint32_t{bits[0]} << i;
    }
    for (; negative != 0; negative &= negative - 1) {
      const auto offset = static_cast<std::size_t>(std::countr_zero(negative));
      misses.places[count++] = static_cast<std::uint16_t>(start + offset);
    }
  }
  misses.count = count;
}

enum class Placement { from_zero, from_origin, in_steps };

template <Placement placement>
HWY_NOINLINE void draw_placed(const Layers& layers, Streams& streams, double* values,
                              Misses& misses) {
  static_assert(bands <= 32 && band_size <= 32);
  const double* const extents = layers.extents.data();
  const int shift = 64 - std::countr_zero(layers.extents.size());
  const RealVector origin = hn::Set(reals, layers.origin);
  const RealVector step = hn::Set(reals, layers.step);
  std::uint64_t* const keys = streams.words.data();
  std::uint32_t flagged = 0;
  for (std::size_t column = 0; column < width; column += vector_size) {
    Generator generator(streams, column);
    for (std::size_t band = 0; band < bands; ++band) {
      RealVector least = hn::Zero(reals);
      HWY_UNROLL(8)
      for (std::size_t row = 0; row < band_rows; ++row) {
        const std::size_t at = band * band_size + row * width + column;
        RealVector x = share_of(look_up(extents, keys + at, shift), hn::Load(words, keys + at));
        if constexpr (placement == Placement::in_steps) x = hn::Mul(hn::Floor(x), step);
        if constexpr (placement != Placement::from_zero) x = hn::Add(x, origin);
        hn::Store(x, reals, values + at);
        least = row == 0 ? x : hn::Min(least, x);
        hn::Store(generator.next(), words, keys + at);
      }
      flagged |= std::uint32_t{!hn::AllFalse(reals, hn::Lt(least, hn::Zero(reals)))} << band;
    }
    generator.save(streams, column);
  }
  list_misses(values, flagged, misses);
}

void draw_layers(const Layers& layers, Streams& streams, Block& values, Misses& misses) {
  if (layers.step != 0) {
    draw_placed<Placement::in_steps>(layers, streams, values.data(), misses);
  } else if (layers.origin != 0) {
    draw_placed<Placement::from_origin>(layers, streams, values.data(), misses);
  } else {
    draw_placed<Placement::from_zero>(layers, streams, values.data(), misses);
  }
}

HWY_INLINE CountVector tally(CountVector count, hn::Mask<Reals> holds) {
  return hn::Sub(count, hn::BitCast(counts, hn::VecFromMask(reals, holds)));
}

template <bool count_ties>
HWY_INLINE void advance_column(LaneGroup& group, std::size_t column, const double* gaps,
                               const double* services, double* waits) {
  const RealVector zero = hn::Zero(reals);
  RealVector wait = hn::Load(reals, &group.wait[column]);
  RealVector idle = hn::Load(reals, &group.idle[column]);
  RealVector service_sum = hn::Load(reals, &group.services[column]);
  RealVector wait_sum = hn::Load(reals, &group.waits[column]);
  RealVector wait_squares = hn::Load(reals, &group.squared_waits[column]);
  RealVector idle_sum = hn::Load(reals, &group.idle_time[column]);
  RealVector departure_squares = hn::Load(reals, &group.squared_interdepartures[column]);
  CountVector delays = hn::Load(counts, &group.delays[column]);
  CountVector ties = hn::Load(counts, &group.ties[column]);
  HWY_UNROLL(4)
  for (std::size_t row = 0; row < block_rows; ++row) {
    const std::size_t at = row * width + column;
    const RealVector service = hn::Load(reals, services + at);
    const RealVector interdeparture = hn::Add(idle, service);
    hn::Store(wait, reals, waits + at);
    service_sum = hn::Add(service_sum, service);
    wait_sum = hn::Add(wait_sum, wait);
    wait_squares = hn::MulAdd(wait, wait, wait_squares);
    departure_squares = hn::MulAdd(interdeparture, interdeparture, departure_squares);
    const RealVector backlog = hn::Add(wait, hn::Sub(service, hn::Load(reals, gaps + at)));
    wait = hn::Max(backlog, zero);
    idle = hn::Sub(wait, backlog);
    idle_sum = hn::Add(idle_sum, idle);
    delays = tally(delays, hn::Gt(backlog, zero));
    if constexpr (count_ties) ties = tally(ties, hn::Eq(backlog, zero));
  }
  hn::Store(wait, reals, &group.wait[column]);
  hn::Store(idle, reals, &group.idle[column]);
  hn::Store(service_sum, reals, &group.services[column]);
  hn::Store(wait_sum, reals, &group.waits[column]);
  hn::Store(wait_squares, reals, &group.squared_waits[column]);
  hn::Store(idle_sum, reals, &group.idle_time[column]);
  hn::Store(departure_squares, reals, &group.squared_interdepartures[column]);
  hn::Store(delays, counts, &group.delays[column]);
  hn::Store(ties, counts, &group.ties[column]);
}

void advance(LaneGroup& group, const Block& gaps, const Block& services, bool count_ties,
             Block& waits) {
  for (std::size_t column = 0; column < width; column += vector_size) {
    if (count_ties) {
      advance_column<true>(group, column, gaps.data(), services.data(), waits.data());
    } else {
      advance_column<false>(group, column, gaps.data(), services.data(), waits.data());
    }
  }
}

LaneGroup::Row<std::int64_t> count_above(const Block& waits, double level) {
  LaneGroup::Row<std::int64_t> result{};
  for (std::size_t column = 0; column < width; column += vector_size) {
    CountVector count = hn::Zero(counts);
    HWY_UNROLL(4)
    for (std::size_t row = 0; row < block_rows; ++row) {
      const RealVector wait = hn::Load(reals, &waits[row * width + column]);
      count = tally(count, hn::Gt(wait, hn::Set(reals, level)));
    }
    hn::StoreU(count, counts, &result[column]);
  }
  return result;
}

}  // namespace

const Routines* target_routines() {
  static const Routines table{
      hwy::TargetName(HWY_TARGET), renew_words, draw_table, draw_layers, advance, count_above};
  return &table;
}

}  // namespace crossq::sim::kernel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace crossq::sim::kernel {

HWY_EXPORT(target_routines);

const Routines& routines() { return *HWY_DYNAMIC_DISPATCH(target_routines)(); }

std::vector<std::int64_t> runnable_targets() { return hwy::SupportedAndGeneratedTargets(); }

}  // namespace crossq::sim::kernel
#endif
