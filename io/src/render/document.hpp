#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "crossq/io/inspection.hpp"
#include "crossq/validation/comparison.hpp"
#include "crossq/validation/sweep_result.hpp"
#include "render/chart.hpp"

/// What a result has to say, apart from how the terminal or a page lays it out. All texts are
/// raw: each medium makes them safe in its own way, in one place.
namespace crossq::io::render {

enum class Tone { plain, good, bad, doubtful };

struct Cell {
  std::string text;
  Tone tone = Tone::plain;
};

struct Column {
  enum class Kind {
    key,     ///< names the row, and is repeated if the table has to be split
    number,  ///< aligned at the decimal point where there is room
    word,
    prose,  ///< may be wrapped
  };
  std::string title;
  Kind kind = Kind::number;
  bool page_only = false;
  bool beside_previous = false;  ///< it means nothing alone, so no split comes before it
};

struct Table {
  std::vector<Column> columns;
  std::vector<std::vector<Cell>> rows;

  /// Drops the columns in which no row has any text.
  void drop_empty_columns();
};

using Facts = std::vector<std::pair<std::string, std::string>>;

struct Paragraph {
  std::string text;
  Cell lead;  ///< a word or a name that stands out before the text
};

using Block = std::variant<Paragraph, Facts, Table, Chart>;

struct Section {
  std::string title;
  std::vector<Block> blocks;
};

struct Document {
  std::string title;
  Facts facts;        ///< the model, and how it was treated
  Paragraph outcome;  ///< in a sentence; a verdict has a lead
  std::vector<Section> sections;
  std::vector<std::string> warnings;
  std::optional<std::uint64_t> seed;
  bool facts_first = false;  ///< on a page; else they follow the first section
};

Document to_document(const validation::Result& result);
Document to_document(const validation::SweepResult& sweep);
Document to_document(const validation::Comparison& comparison);
Document to_document(const Inspection& inspection);

}  // namespace crossq::io::render
