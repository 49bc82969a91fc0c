#include "crossq/io/read_trace.hpp"

#include <sys/mman.h>

#include <array>

#include "read/trace_pass.hpp"

namespace crossq::io {
namespace reading {
namespace {

DataFile open_trace_file(const Settings& settings, const model::Control& control) {
  const auto path = settings.path("trace");
  if (!path) throw model::InputError("there is no trace; name its file with --trace");
  check_column_settings(settings);
  FormatOptions options = format_options(settings);
  for (const auto& part : TraceColumns().parts()) {
    const auto name = settings.text(std::string(part.first) + "-column");
    if (name) options.wanted_names.push_back(*name);
  }
  return {*path, std::move(options), control};
}

/// A trace file with all that is needed to pass over it.
struct OpenTrace {
  OpenTrace(const Settings& settings, ServiceColumn service, const model::Control& control)
      : options(trace_options(settings)),
        file(open_trace_file(settings, control)),
        columns(choose_trace_columns(file, settings, service)) {}

  TracePass pass() { return {file, columns, options}; }

  LoadedTrace load_sorted() {
    TracePass rows = pass();
    model::Trace trace{rows.sorted(), columns.has_service()};
    return {std::move(trace), rows.origin()};
  }

  TraceOptions options;
  DataFile file;
  TraceColumns columns;
};

// Faulting in small pages would cost as much as reading the numbers.
void reserve_trace_rows(std::vector<model::TraceRow>& rows, std::size_t expected) {
  constexpr std::size_t most_reserved = std::size_t{1} << 26;
  rows.reserve(std::min(expected + expected / 8, most_reserved));
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  void* first = rows.data();
  std::size_t bytes = rows.capacity() * sizeof(model::TraceRow);
  if (std::align(huge_page, huge_page, first, bytes) != nullptr) {
    ::madvise(first, bytes - bytes % huge_page, MADV_HUGEPAGE);
  }
#endif
}

LoadedTrace load_in_order(OpenTrace& open, const model::Control& control) {
  TracePass pass = open.pass();
  model::Trace trace{{}, open.columns.has_service()};
  reserve_trace_rows(trace.rows, open.file.expected_rows());
  std::array<model::TraceRow, 1024> block;
  while (const std::size_t count = pass.fill(block)) {
    trace.rows.insert(trace.rows.end(), block.data(), block.data() + count);
    control.throw_if_stopped();
  }
  return {std::move(trace), pass.origin()};
}

}  // namespace
}  // namespace reading

LoadedTrace read_trace(const Settings& settings, ServiceColumn service,
                       const model::Control& control) {
  reading::OpenTrace open(settings, service, control);
  try {
    return reading::load_in_order(open, control);
  } catch (const reading::OutOfOrder&) {
    return open.load_sorted();
  }
}

validation::TraceOrigin stream_trace(const Settings& settings,
                                     const std::function<void(const model::TraceStream&)>& consume,
                                     const model::Control& control) {
  reading::OpenTrace open(settings, ServiceColumn::required, control);
  try {
    reading::TracePass pass = open.pass();
    consume([&](std::span<model::TraceRow> rows) { return pass.fill(rows); });
    return pass.origin();
  } catch (const reading::OutOfOrder&) {
    LoadedTrace loaded = open.load_sorted();
    consume(loaded.trace.stream());
    return std::move(loaded.origin);
  }
}

}  // namespace crossq::io
