#include "render/text_table.hpp"

#include <algorithm>

#include "crossq/model/text.hpp"
#include "render/glyphs.hpp"

namespace crossq::io::render {
namespace {

constexpr int column_gap = 2;
constexpr int widest_keys = 44;
constexpr int narrowest_prose = 24;

struct TextColumn {
  Column::Kind kind;
  std::vector<Cell> cells;  ///< the title first
  int width = 0;
  bool beside_previous = false;

  void measure() {
    width = 0;
    for (const Cell& cell : cells) width = std::max(width, width_of(cell.text));
  }
};
using TextColumns = std::vector<TextColumn>;

int total_width(const TextColumns& columns) {
  int width = -column_gap;
  for (const TextColumn& column : columns) width += column.width + column_gap;
  return width;
}

TextColumns text_columns(const Table& table, const TerminalStyle& style) {
  TextColumns columns;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    if (table.columns[i].page_only) continue;
    TextColumn column{table.columns[i].kind, {{for_terminal(table.columns[i].title, style)}}};
    for (const std::vector<Cell>& row : table.rows) {
      column.cells.push_back({for_terminal(row[i].text, style), row[i].tone});
    }
    column.measure();
    column.beside_previous = table.columns[i].beside_previous;
    columns.push_back(std::move(column));
  }
  return columns;
}

/// The characters before the decimal point; 0 if the text is not a number.
int whole_part(const std::string& text) {
  return static_cast<int>(std::min(text.find_first_not_of("+-0123456789,"), text.size()));
}

TextColumns aligned_at_points(TextColumns columns) {
  for (TextColumn& column : columns) {
    if (column.kind != Column::Kind::number) continue;
    int most = 0;
    const auto body = column.cells.begin() + 1;
    for (auto cell = body; cell != column.cells.end(); ++cell) {
      most = std::max(most, whole_part(cell->text));
    }
    for (auto cell = body; cell != column.cells.end(); ++cell) {
      const int whole = whole_part(cell->text);
      if (whole > 0) cell->text.insert(0, repeated(" ", most - whole));
    }
    column.measure();
  }
  return columns;
}

std::string row_lines(const TextColumns& columns, std::size_t row, const TerminalStyle& style) {
  std::vector<std::vector<std::string>> pieces;
  std::size_t height = 1;
  for (const TextColumn& column : columns) {
    pieces.push_back(wrapped(column.cells[row].text, column.width));
    height = std::max(height, pieces.back().size());
  }
  std::string text;
  for (std::size_t level = 0; level < height; ++level) {
    std::string line;
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::string piece = level < pieces[i].size() ? pieces[i][level] : "";
      line += row == 0 ? in_bold(piece, style) : in_tone(piece, columns[i].cells[row].tone, style);
      line += repeated(" ", columns[i].width - width_of(piece) + column_gap);
    }
    text += as_line(std::move(line));
  }
  return text;
}

std::string part_text(TextColumns columns, const TerminalStyle& style) {
  if (TextColumns aligned = aligned_at_points(columns); total_width(aligned) <= terminal_width) {
    columns = std::move(aligned);
  }
  std::string text = row_lines(columns, 0, style);
  text += as_line(repeated(style.unicode ? "─" : "-", total_width(columns)));
  for (std::size_t row = 1; row < columns.front().cells.size(); ++row) {
    text += row_lines(columns, row, style);
  }
  return text;
}

/// Takes the key columns out. If they are too wide to repeat, row numbers stand in for them.
TextColumns take_keys(TextColumns& columns) {
  const auto end = std::ranges::find_if(
      columns, [](const TextColumn& column) { return column.kind != Column::Kind::key; });
  TextColumns keys(columns.begin(), end);
  if (keys.size() == 1) keys.front().width = std::min(keys.front().width, widest_keys);
  if (total_width(keys) <= widest_keys) {
    columns.erase(columns.begin(), end);
    return keys;
  }
  TextColumn numbers{Column::Kind::number, {{"row"}}};
  for (std::size_t row = 1; row < keys.front().cells.size(); ++row) {
    numbers.cells.push_back({std::to_string(row)});
  }
  numbers.measure();
  return {numbers};
}

/// Trailing blanks stay outside the escapes, where as_line can drop them.
std::string styled(const char* start, std::string text) {
  const std::size_t end = text.find_last_not_of(' ') + 1;
  return end == 0 ? text : start + text.insert(end, "\x1b[0m");
}

}  // namespace

std::string for_terminal(std::string_view text, const TerminalStyle& style) {
  return style.unicode ? model::printable(text) : in_ascii(model::printable(text));
}

std::string in_tone(const std::string& text, Tone tone, const TerminalStyle& style) {
  if (!style.color || tone == Tone::plain) return text;
  const char* start = tone == Tone::good ? "\x1b[32m" : tone == Tone::bad ? "\x1b[31m" : "\x1b[33m";
  return styled(start, text);
}

std::string in_bold(const std::string& text, const TerminalStyle& style) {
  return style.color ? styled("\x1b[1m", text) : text;
}

std::string as_line(std::string text) {
  text.erase(text.find_last_not_of(' ') + 1);
  return text + '\n';
}

std::string table_text(const Table& table, const TerminalStyle& style) {
  TextColumns columns = text_columns(table, style);
  if (columns.empty()) return "";
  if (total_width(columns) <= terminal_width) return part_text(std::move(columns), style);
  const TextColumns keys = take_keys(columns);
  std::string text;
  TextColumns part = keys;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    TextColumn& column = columns[i];
    const auto room = [&part] { return terminal_width - total_width(part) - column_gap; };
    int needed =
        column.kind == Column::Kind::prose ? std::min(column.width, narrowest_prose) : column.width;
    if (i + 1 < columns.size() && columns[i + 1].beside_previous) {
      needed += column_gap + columns[i + 1].width;
    }
    if (needed > room() && part.size() > keys.size()) {
      text += part_text(std::exchange(part, keys), style) + "\n";
    }
    column.width = std::min(column.width, room());
    part.push_back(std::move(column));
  }
  return text + part_text(std::move(part), style);
}

}  // namespace crossq::io::render
