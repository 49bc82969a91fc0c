#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "crossq/model/law.hpp"

namespace crossq::model {

/// The deepest that mix() may be nested.
inline constexpr int max_mix_depth = 16;

/// What empirical(FILE[,column=C]) or histogram(FILE) asks for.
struct LawFile {
  enum class Kind { empirical, histogram };
  Kind kind;
  std::string path;
  std::string column;  ///< empty if not given
};

/// Gives a file's values with their counts, in any order. This library reads no files itself.
using LawFileReader = std::function<Table(const LawFile&)>;

/// Reads text such as "gamma(mean=1,cv=2)". Throws InputError with the cause and its place.
Law parse_law(std::string_view text, const LawFileReader& read_file = {});

/// A finite decimal number or a fraction such as 1/3. `what` names it in the InputError.
double parse_number(std::string_view text, std::string_view what);

}  // namespace crossq::model
