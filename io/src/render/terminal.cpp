#include "crossq/io/terminal.hpp"

#include <algorithm>

#include "render/document.hpp"
#include "render/glyphs.hpp"
#include "render/text_table.hpp"

namespace crossq::io {
namespace render {
namespace {

/// Lays a document out with the outcome last, where the eye rests after a run.
class TerminalWriter {
 public:
  explicit TerminalWriter(const TerminalStyle& style) : style_(style) {}

  std::string write(const Document& document) const {
    std::vector<std::string> parts = {heading(document.title) + (*this)(document.facts)};
    for (const Section& section : document.sections) {
      const std::string body = section_body(section);
      // The first section is the main table, which its own head explains.
      const bool first = &section == &document.sections.front();
      if (!body.empty()) parts.push_back(first ? body : heading(section.title) + body);
    }
    std::string warnings;
    for (const std::string& warning : document.warnings) {
      warnings += (*this)(Paragraph{warning, {"Warning", Tone::doubtful}});
    }
    if (!warnings.empty()) parts.push_back(warnings);
    if (!document.outcome.lead.text.empty()) parts.push_back((*this)(document.outcome));
    return joined(parts, "\n");
  }

  std::string operator()(const Paragraph& paragraph) const {
    const std::string lead = for_terminal(paragraph.lead.text, style_);
    const std::string body = for_terminal(paragraph.text, style_);
    if (lead.empty()) return hanging("", body, 0);
    const std::string whole = body.empty() ? lead : lead + ": " + body;
    std::string text = hanging("", whole, 2);
    if (paragraph.lead.tone == Tone::plain || !text.starts_with(lead)) return text;
    return text.replace(0, lead.size(), in_tone(lead, paragraph.lead.tone, style_));
  }

  std::string operator()(const Facts& facts) const {
    constexpr int widest_label = 24;
    int indent = 0;
    for (const auto& fact : facts) {
      const int width = width_of(for_terminal(fact.first, style_));
      if (width <= widest_label) indent = std::max(indent, width + 2);
    }
    std::string text;
    for (const auto& [label, value] : facts) {
      const std::string start = for_terminal(label, style_);
      text += width_of(start) > widest_label
                  ? (*this)(Paragraph{value, {label}})
                  : hanging(start + repeated(" ", indent - width_of(start)),
                            for_terminal(value, style_), indent);
    }
    return text;
  }

  std::string operator()(const Table& table) const { return table_text(table, style_); }

  std::string operator()(const Chart& chart) const {
    if (!chart.in_terminal) return "";
    std::string text;
    for (const std::string& line : to_lines(chart, style_.unicode)) {
      for (std::string& piece : wrapped(for_terminal(line, style_), terminal_width)) {
        text += as_line(std::move(piece));
      }
    }
    return text;
  }

 private:
  std::string heading(const std::string& title) const {
    std::string text;
    for (const std::string& line : wrapped(for_terminal(title, style_), terminal_width)) {
      text += as_line(in_bold(line, style_));
    }
    return text;
  }

  /// The first line begins with `start`, and the others with `indent` blanks.
  static std::string hanging(std::string start, const std::string& body, int indent) {
    std::string text;
    for (const std::string& line : wrapped(body, terminal_width - indent)) {
      text += as_line(std::exchange(start, repeated(" ", indent)) + line);
    }
    return text;
  }

  std::string section_body(const Section& section) const {
    std::string body;
    bool after_note = false;
    for (const Block& block : section.blocks) {
      const std::string text = std::visit(*this, block);
      if (text.empty()) continue;
      const bool note = std::holds_alternative<Paragraph>(block);
      if (!body.empty() && !(note && after_note)) body += '\n';
      body += text;
      after_note = note;
    }
    return body;
  }

  TerminalStyle style_;
};

}  // namespace
}  // namespace render

std::string to_text(const validation::Result& result, const TerminalStyle& style) {
  return render::TerminalWriter(style).write(render::to_document(result));
}

std::string to_text(const validation::SweepResult& sweep, const TerminalStyle& style) {
  return render::TerminalWriter(style).write(render::to_document(sweep));
}

std::string to_text(const validation::Comparison& comparison, const TerminalStyle& style) {
  return render::TerminalWriter(style).write(render::to_document(comparison));
}

std::string to_text(const Inspection& inspection, const TerminalStyle& style) {
  return render::TerminalWriter(style).write(render::to_document(inspection));
}

}  // namespace crossq::io
