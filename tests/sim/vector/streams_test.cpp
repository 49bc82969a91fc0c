#include "vector/streams.hpp"

#include "support/catch.hpp"
#include "targets.hpp"

namespace streams_test {

using namespace crossq::sim::kernel;

/// A jump in the form in which Blackman and Vigna publish it: a polynomial in the step.
Xoshiro jumped_by(Xoshiro generator, const std::array<std::uint64_t, 4>& polynomial) {
  Xoshiro sum{};
  for (std::size_t degree = 0; degree < 256; ++degree, generator()) {
    if ((polynomial[degree / 64] >> (degree % 64) & 1) == 0) continue;
    for (std::size_t i = 0; i < 4; ++i) sum.state[i] ^= generator.state[i];
  }
  return sum;
}

Xoshiro after_jumps(Xoshiro generator, std::initializer_list<int> exponents) {
  for (const int exponent : exponents) generator.jump(exponent);
  return generator;
}

TEST_CASE("the generator gives the reference outputs of xoshiro256+") {
  // From the authors' C code, as listed in the tests of the rand_xoshiro crate.
  Xoshiro generator{{1, 2, 3, 4}};
  for (const std::uint64_t expected :
       {5ULL, 211106232532999ULL, 211106635186183ULL, 9223759065350669058ULL}) {
    CHECK(generator() == expected);
  }
}

TEST_CASE("a jump lands where single steps and the published jumps do") {
  const Xoshiro start{{0x243f6a8885a308d3, 0x13198a2e03707344, 0xa4093822299f31d0, 7}};
  Xoshiro stepped = start;
  for (int i = 0; i < 4096; ++i) stepped();
  CHECK(after_jumps(start, {12}).state == stepped.state);
  CHECK(after_jumps(start, {128}).state ==
        jumped_by(start,
                  {0x180ec6d33cfd0aba, 0xd5a61266f0c9392c, 0xa9582618e03fc9aa, 0x39abdc4529b1661c})
            .state);
  CHECK(after_jumps(start, {192}).state ==
        jumped_by(start,
                  {0x76e15d3efefdcbbf, 0xc5004e441c522fb3, 0x77710069854ee241, 0x39109bb02acbe635})
            .state);
}

TEST_CASE("units, purposes and generators have their own stretches of the cycle") {
  const Xoshiro first = Streams(9, Purpose::kernel, 0).scalar;
  CHECK(Streams(9, Purpose::kernel, 5).scalar.state == after_jumps(first, {136, 138}).state);
  CHECK(Streams(9, Purpose::kernel, 1ULL << 63).scalar.state == after_jumps(first, {199}).state);
  CHECK(Streams(9, Purpose::rare_tail, 0).scalar.state == after_jumps(first, {200}).state);
  CHECK(Streams(10, Purpose::kernel, 0).scalar.state != first.state);

  on_every_target([] {
    Streams streams(9, Purpose::kernel, 3);
    std::array<Xoshiro, width + 1> columns{};
    for (std::size_t i = 0; i < 4; ++i) columns[0].state[i] = streams.state[i][0];
    for (std::size_t c = 0; c < width; ++c) columns[c + 1] = after_jumps(columns[c], {128});
    for (std::size_t row = 0; row < block_rows; ++row) streams.scalar();
    CHECK(streams.scalar.state == columns[width].state);

    std::array<std::uint64_t, block_size> expected{};
    for (std::size_t i = 0; i < block_size; ++i) expected[i] = columns[i % width]();
    routines().renew_words(streams);
    CHECK(streams.words == expected);
  });
}

}  // namespace streams_test
