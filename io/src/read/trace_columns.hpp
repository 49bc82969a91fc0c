#pragma once

#include <optional>
#include <string_view>

#include "crossq/io/read_trace.hpp"
#include "read/data_file.hpp"

namespace crossq::io::reading {

struct ChosenColumn {
  std::size_t index = 0;
  bool guessed = false;
};

/// The part that each column plays in a trace. There is a time or a gap column.
struct TraceColumns {
  using Choice = std::optional<ChosenColumn>;
  Choice date, time, gap, service, start, end;
  /// The file is a log that crossq wrote, which has these columns too.
  std::optional<std::size_t> lost, batch;

  bool has_service() const { return service || end; }
  /// Each part's name, such as "time", with its choice.
  std::array<std::pair<std::string_view, Choice>, 6> parts() const {
    return {{{"date", date},
             {"time", time},
             {"gap", gap},
             {"service", service},
             {"start", start},
             {"end", end}}};
  }
  bool uses(std::size_t column) const;
  std::size_t last_used() const;
};

/// Throws InputError if the settings contradict each other.
void check_column_settings(const Settings& settings);

/// The columns that the settings name, and the obvious ones for the rest. Throws InputError,
/// with a list of the columns, where nothing is obvious.
TraceColumns choose_trace_columns(const DataFile& file, const Settings& settings,
                                  ServiceColumn service);

}  // namespace crossq::io::reading
