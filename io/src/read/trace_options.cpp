#include "read/trace_options.hpp"

#include "crossq/model/text.hpp"
#include "read/amount_text.hpp"
#include "read/format_options.hpp"

namespace crossq::io::reading {
namespace {

std::optional<Decimal> unit_option(const Settings& settings, std::string_view name) {
  const auto word = settings.text(name);
  if (!word) return std::nullopt;
  if (const auto unit = seconds_in_unit(model::trimmed(*word))) return unit;
  refuse_setting(settings, name, "ns, us, ms, s, min, h or d");
}

Decimal scale_part(const Settings& settings, std::string_view text) {
  const auto number = parse_decimal(model::trimmed(text), '.');
  const double size = number ? to_double(*number) : 0;
  if (size >= 1e-30 && size <= 1e30 && text.find(',') == std::string_view::npos) return *number;
  refuse_setting(settings, "service-scale", "a positive number from 1e-30 to 1e30, or a fraction");
}

}  // namespace

TraceOptions trace_options(const Settings& settings) {
  TraceOptions options{.time_unit = unit_option(settings, "time-unit"),
                       .service_unit = unit_option(settings, "service-unit"),
                       .next_day = yes_or_no(settings, "next-day"),
                       .has_room = settings.has("room"),
                       .has_batch = settings.has("batch"),
                       .has_load = settings.has("load")};
  if (const auto scale = settings.text("service-scale")) {
    const std::size_t slash = scale->find('/');
    options.scale = scale_part(settings, scale->substr(0, slash));
    if (slash != std::string::npos) {
      options.scale_divisor = to_double(scale_part(settings, scale->substr(slash + 1)));
    }
  }
  return options;
}

}  // namespace crossq::io::reading
