#pragma once

#include <string>
#include <string_view>

namespace crossq::io {

/// Text as one CSV field: quoted where needed, and never a formula to a spreadsheet.
std::string csv_text(std::string_view text);

/// The shortest digits that read back exactly; "inf" for infinity and nothing for NaN.
std::string csv_number(double value);

}  // namespace crossq::io
