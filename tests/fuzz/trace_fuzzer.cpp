// Any bytes are either refused with an InputError or read as a sound trace. The last two bytes
// choose the flags, so that a sample file is a good seed.

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "crossq/io/read_trace.hpp"
#include "require.hpp"

namespace {

using namespace crossq;

std::string file_holding(std::span<const std::uint8_t> bytes) {
  static const int file = ::memfd_create("trace", 0);
  require(::ftruncate(file, 0) == 0 &&
              ::pwrite(file, bytes.data(), bytes.size(), 0) == std::ssize(bytes),
          "the input can be saved");
  return "/proc/self/fd/" + std::to_string(file);
}

io::Settings chosen_settings(unsigned columns, unsigned form) {
  using Flags = std::vector<std::pair<const char*, const char*>>;
  static const std::array<Flags, 8> column_flags = {
      {{{"time-column", "1"}, {"service-column", "2"}},
       {{"gap-column", "1"}, {"service-column", "2"}},
       {},
       {{"time-column", "1"}, {"start-column", "2"}, {"end-column", "3"}},
       {{"date-column", "1"}, {"time-column", "2"}, {"service-column", "3"}},
       {{"service", "det(1)"}},
       {{"time-column", "2"}, {"service-column", "1"}, {"time-unit", "ms"}, {"service-unit", "h"}},
       {{"time-column", "t\u00EDme"}, {"room", "1"}}}};
  static const std::array<Flags, 8> form_flags = {{{{"decimal", "comma"}, {"date-order", "mdy"}},
                                                   {{"header", "no"}, {"next-day", "yes"}},
                                                   {},
                                                   {{"header", "2"}, {"date-order", "ymd"}},
                                                   {{"delimiter", "blank"}, {"decimal", "point"}},
                                                   {{"encoding", "windows-1251"}},
                                                   {{"service-scale", "0.0006"}},
                                                   {{"delimiter", ";"}, {"header", "yes"}}}};
  io::Settings settings;
  for (const Flags& flags : {column_flags[columns % 8], form_flags[form % 8]}) {
    for (const auto& [name, value] : flags) settings.set(name, {value});
  }
  if (form / 16 % 2 == 1) settings.set("skip-bad-rows", {"true"});
  return settings;
}

bool is_amount(double x) { return std::isfinite(x) && x >= 0; }

void check_trace(io::Settings settings) {
  const model::Trace trace = io::read_trace(settings).trace;
  require(trace.rows.size() >= 2 && trace.rows[0].gap == 0, "a trace has two rows and starts at 0");
  for (const model::TraceRow& row : trace.rows) {
    require(is_amount(row.gap) && is_amount(row.service), "times are finite and not negative");
  }
  // A scale that is a fraction turns the quick path for plain rows off.
  if (trace.has_service) {
    settings.set("service-scale", {settings.text("service-scale").value_or("1") + "/1"});
  }
  model::Trace again;
  try {
    io::stream_trace(settings, [&](const model::TraceStream& stream) {
      again.rows.clear();
      for (model::TraceRow row; stream({&row, 1}) == 1;) again.rows.push_back(row);
    });
  } catch (const model::InputError& error) {
    require(false, error.what());
  }
  require(again.gaps() == trace.gaps() && again.services() == trace.services(),
          "the quick and the general path, loaded or streamed, give the same rows");
}

void check_law_file(model::LawFile::Kind kind, const io::Settings& settings) {
  std::vector<std::string> notes;
  const model::Table table =
      io::read_law_file({kind, *settings.text("trace"), ""}, "", settings, notes);
  require(!table.values.empty() && table.values.size() == table.probabilities.size() &&
              std::ranges::all_of(table.values, is_amount) &&
              std::ranges::all_of(table.probabilities, is_amount),
          "a law's file gives values with counts");
}

void check_claim(const io::Settings& settings) {
  std::vector<std::string> notes;
  const auto claim = io::read_cdf_claim(*settings.path("trace"), settings, notes);
  require(!claim.t.empty() && std::ranges::is_sorted(claim.t), "a claim's times ascend");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size < 2) return 0;
  const unsigned columns = data[size - 2];
  io::Settings settings = chosen_settings(columns, data[size - 1]);
  settings.set("trace", {file_holding({data, size - 2})});
  try {
    if (columns < 0xD0) {
      check_trace(settings);
    } else if (columns < 0xF0) {
      using Kind = model::LawFile::Kind;
      check_law_file(columns < 0xE0 ? Kind::empirical : Kind::histogram, settings);
    } else {
      check_claim(settings);
    }
  } catch (const model::InputError& error) {
    require(std::string_view(error.what()).find('\x1B') == std::string_view::npos,
            "a message cannot steer the terminal");
  }
  return 0;
}
