#include "vector/streams.hpp"

#include "vector/routines.hpp"

namespace crossq::sim::kernel {
namespace {

/// Over GF(2), of degree below 256, lowest coefficient first.
using BitPolynomial = std::array<std::uint64_t, 4>;

/// The generator's characteristic polynomial, without its leading x^256.
constexpr BitPolynomial characteristic = {0x9d116f2bb0f0f001, 0x0280002bcefd1a5e,
                                          0x04b4edcf26259f85, 0x0003c03c3f3ecb19};

// The bits of a stream's position on the cycle.
constexpr int generator_exponent = 128;
constexpr int unit_exponent = 136;
constexpr int purpose_exponent = 200;

std::uint64_t coefficient(const BitPolynomial& polynomial, std::size_t degree) {
  return polynomial[degree / 64] >> (degree % 64) & 1;
}

/// Without a branch, since the bit is as good as random.
void add_if(std::uint64_t bit, const BitPolynomial& term, BitPolynomial& sum) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] ^= term[i] & (0 - bit);
}

BitPolynomial squared(const BitPolynomial& factor) {
  BitPolynomial product{};
  for (std::size_t degree = 256; degree-- > 0;) {
    const std::uint64_t carry = product[3] >> 63;
    for (std::size_t i = 3; i > 0; --i) product[i] = product[i] << 1 | product[i - 1] >> 63;
    product[0] <<= 1;
    add_if(carry, characteristic, product);
    add_if(coefficient(factor, degree), factor, product);
  }
  return product;
}

/// x^(2^exponent) modulo the characteristic polynomial.
const BitPolynomial& jump_polynomial(int exponent) {
  static const auto powers = [] {
    std::array<BitPolynomial, 256> table{};
    table[0] = {2, 0, 0, 0};
    for (std::size_t i = 1; i < table.size(); ++i) table[i] = squared(table[i - 1]);
    return table;
  }();
  return powers.at(static_cast<std::size_t>(exponent));
}

/// SplitMix64, as the generator's authors advise for seeding.
Xoshiro seeded_xoshiro(std::uint64_t seed) {
  Xoshiro generator{};
  for (std::uint64_t& word : generator.state) {
    word = seed += 0x9e3779b97f4a7c15;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9;
    word = (word ^ word >> 27) * 0x94d049bb133111eb;
    word ^= word >> 31;
  }
  return generator;
}

void skip_stretches(Xoshiro& generator, std::uint64_t count, int exponent) {
  for (; count != 0; count &= count - 1) generator.jump(exponent + std::countr_zero(count));
}

}  // namespace

void Xoshiro::jump(int exponent) {
  const BitPolynomial& polynomial = jump_polynomial(exponent);
  Xoshiro walker = *this;
  BitPolynomial sum{};
  for (std::size_t degree = 0; degree < 256; ++degree) {
    add_if(coefficient(polynomial, degree), walker.state, sum);
    walker();
  }
  state = sum;
}

Streams::Streams(std::uint64_t seed, Purpose purpose, std::uint64_t unit)
    : scalar(seeded_xoshiro(seed)) {
  skip_stretches(scalar, static_cast<std::uint64_t>(purpose), purpose_exponent);
  skip_stretches(scalar, unit, unit_exponent);
  for (std::size_t column = 0; column < width; ++column) {
    for (std::size_t i = 0; i < state.size(); ++i) state[i][column] = scalar.state[i];
    scalar.jump(generator_exponent);
  }
  routines().renew_words(*this);
}

Xoshiro Streams::spare() const {
  Xoshiro generator = scalar;
  generator.jump(generator_exponent);
  return generator;
}

}  // namespace crossq::sim::kernel
