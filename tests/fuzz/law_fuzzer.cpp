// Any text is either refused with an InputError or gives a sound law.

#include <cmath>
#include <cstdint>

#include "crossq/model/error.hpp"
#include "crossq/model/parse_law.hpp"
#include "require.hpp"

namespace {

using namespace crossq;

model::Table any_file(const model::LawFile& /*file*/) { return {{2, 0.5, 2, 0}, {1, 3, 1, 1}}; }

void check_law(const model::Law& law) {
  require(law.mean() >= 0 && law.variance() >= 0, "the moments are not negative, nor NaN");
  require(law.lowest() >= 0 && law.lowest() <= law.highest(), "the support is not empty");
  double weight = 0;
  for (const model::Component& component : law.components()) weight += component.weight;
  require(std::abs(weight - 1) < 1e-9, "the weights add up to 1");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    check_law(model::parse_law({reinterpret_cast<const char*>(data), size}, any_file));
  } catch (const model::InputError& error) {
    require(std::string_view(error.what()).find('\x1B') == std::string_view::npos,
            "a message cannot steer the terminal");
  }
  return 0;
}
