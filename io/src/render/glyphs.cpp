#include "render/glyphs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <map>

#include "crossq/model/text.hpp"

namespace crossq::io::render {
namespace {

struct Glyph {
  std::string_view bytes;
  std::uint32_t code;

  /// Errs on the wide side, so that a line never overflows.
  int width() const {
    const auto in = [this](std::uint32_t low, std::uint32_t high) {
      return code >= low && code <= high;
    };
    const bool wide = in(0x1100, 0x115F) || in(0x231A, 0x23F3) || in(0x25FD, 0x27BF) ||
                      in(0x2B1B, 0x2B55) || in(0x2E80, 0xD7A3) || in(0xF900, 0xFAFF) ||
                      in(0xFE10, 0xFE6F) || in(0xFF00, 0xFF60) || in(0xFFE0, 0xFFE6) ||
                      code >= 0x16FE0;
    return wide ? 2 : 1;
  }
};

std::vector<Glyph> glyphs_of(std::string_view text) {
  std::vector<Glyph> glyphs;
  while (!text.empty()) {
    const auto lead = static_cast<unsigned char>(text.front());
    const std::size_t size = lead < 0xC0 ? 1 : lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    const std::string_view bytes = text.substr(0, size);
    std::uint32_t code = size == 1 ? lead : lead & (0x7FU >> size);
    for (const char byte : bytes.substr(1)) {
      code = code << 6 | (static_cast<unsigned char>(byte) & 0x3FU);
    }
    glyphs.push_back({bytes, code});
    text.remove_prefix(bytes.size());
  }
  return glyphs;
}

}  // namespace

int width_of(std::string_view text) {
  int width = 0;
  for (const Glyph& glyph : glyphs_of(text)) width += glyph.width();
  return width;
}

std::vector<std::string> wrapped(std::string_view text, int width) {
  std::vector<std::string> lines;
  std::string line;
  int used = 0;
  for (const Glyph& glyph : glyphs_of(text)) {
    while (!line.empty() && used + glyph.width() > width) {
      std::size_t cut = glyph.code == ' ' ? line.size() : line.rfind(' ');
      if (cut == std::string::npos || cut == 0) {
        const std::size_t comma = line.rfind(',');
        cut = comma == std::string::npos ? line.size() : comma + 1;
      }
      lines.push_back(line.substr(0, cut));
      line.erase(0, line.find_first_not_of(' ', cut));
      used = width_of(line);
    }
    if (glyph.code == ' ' && line.empty() && !lines.empty()) continue;
    line += glyph.bytes;
    used += glyph.width();
  }
  if (!line.empty() || lines.empty()) lines.push_back(line);
  return lines;
}

std::string shortened(std::string_view text, int width) {
  std::string whole = model::printable(text);
  const int total = width_of(whole);
  if (total <= width) return whole;
  const int tail_width = (width - 1) / 3;
  std::string head;
  std::string tail;
  int start = 0;
  for (const Glyph& glyph : glyphs_of(whole)) {
    if (start + glyph.width() <= width - 1 - tail_width) head += glyph.bytes;
    if (start >= total - tail_width) tail += glyph.bytes;
    start += glyph.width();
  }
  return head + "…" + tail;
}

std::string repeated(std::string_view piece, int times) {
  std::string text;
  for (int i = 0; i < times; ++i) text += piece;
  return text;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator) {
  return fmt::format("{}", fmt::join(parts, separator));
}

std::string in_ascii(std::string_view text) {
  static const std::map<std::string_view, std::string_view> spelled = {
      {"±", "+-"}, {"≤", "<="},    {"≥", ">="},    {"−", "-"},      {"–", "-"},     {"—", "-"},
      {"·", "*"},  {"×", "x"},     {"…", "..."},   {"≈", "~"},      {"∞", "inf"},   {"µ", "u"},
      {"μ", "mu"}, {"ρ", "rho"},   {"Θ", "Theta"}, {"λ", "lambda"}, {"γ", "gamma"}, {"σ", "sigma"},
      {"π", "pi"}, {"Δ", "Delta"}, {"₀", "0"},     {"²", "^2"},     {"³", "^3"},    {"’", "'"},
      {"‘", "'"},  {"“", "\""},    {"”", "\""},    {"→", "->"},     {"≠", "!="},    {"√", "sqrt"}};
  std::string ascii;
  for (const Glyph& glyph : glyphs_of(text)) {
    if (glyph.code < 0x80) {
      ascii += glyph.bytes;
    } else if (const auto found = spelled.find(glyph.bytes); found != spelled.end()) {
      ascii += found->second;
    } else {
      ascii += fmt::format("\\u{{{:x}}}", glyph.code);
    }
  }
  return ascii;
}

std::string escaped(std::string_view text) {
  const std::string safe = model::printable(text);
  std::string markup;
  for (const Glyph& glyph : glyphs_of(safe)) {
    switch (glyph.code) {
      case '&':
        markup += "&amp;";
        break;
      case '<':
        markup += "&lt;";
        break;
      case '>':
        markup += "&gt;";
        break;
      case '"':
        markup += "&quot;";
        break;
      // XML allows neither, not even as a reference.
      case 0xFFFE:
      case 0xFFFF:
        markup += in_ascii(glyph.bytes);
        break;
      default:
        markup += glyph.bytes;
    }
  }
  return markup;
}

}  // namespace crossq::io::render
