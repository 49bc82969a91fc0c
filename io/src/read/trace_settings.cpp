#include "read/trace_settings.hpp"

namespace crossq::io {

std::vector<SettingSpec> trace_setting_specs() {
  using Kind = SettingSpec::Kind;
  const char* group = "Trace";
  return {
      {"trace", Kind::path, "FILE", group,
       "A log with a row for each customer: CSV, TSV, columns or JSON Lines, gzipped or not; "
       "- is standard input"},
      {"time-column", Kind::value, "C", group,
       "The arrival times; C is a name or a position from 1"},
      {"gap-column", Kind::value, "C", group, "The time since the arrival before"},
      {"date-column", Kind::value, "C", group, "The dates, where the times of day stand apart"},
      {"service-column", Kind::value, "C", group, "The service times, or sizes to scale"},
      {"service-scale", Kind::value, "X", group, "Multiply the service values by X"},
      {"start-column", Kind::value, "C", group, "When service began; gives the observed waits"},
      {"end-column", Kind::value, "C", group, "When service ended"},
      {"time-unit", Kind::value, "UNIT", group,
       "Convert times or gaps to seconds from ns, us, ms, s, min, h or d"},
      {"service-unit", Kind::value, "UNIT", group, "Convert service times to seconds likewise"},
      {"skip-bad-rows", Kind::flag, "", group, "Count and leave out rows that cannot be read"},
      {"date-order", Kind::value, "dmy|mdy|ymd", group, "How to read a date such as 01/02/24"},
      {"next-day", Kind::value, "yes|no", group,
       "Whether a time of day earlier than the one above is on the next day"},
      {"decimal", Kind::value, "point|comma", group, "The decimal separator"},
      {"delimiter", Kind::value, "D", group,
       "Between columns: comma, semicolon, tab, blank, or one character"},
      {"header", Kind::value, "LINE|no", group, "The line that names the columns"},
      {"encoding", Kind::value, "NAME", group, "The file's encoding, such as windows-1251"},
  };
}

}  // namespace crossq::io
