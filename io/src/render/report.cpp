#include "crossq/io/report.hpp"

#include <fmt/format.h>

#include <cctype>
#include <set>

#include "render/document.hpp"
#include "render/glyphs.hpp"

namespace crossq::io {
namespace render {
namespace {

constexpr const char* page_style = R"(
:root{color-scheme:light dark;--paper:#fff;--ink:#1c2128;--quiet:#57616c;--line:#d8dde3;
--panel:#f3f5f7;--good:#00694d;--bad:#b03f00;--doubtful:#7d5700}
@media screen and (prefers-color-scheme:dark){:root{--paper:#14181d;--ink:#e6e9ed;--quiet:#a3adb8;
--line:#353d46;--panel:#1e242b;--good:#4fd6ae;--bad:#ff956b;--doubtful:#f0c04f}}
body{margin:0 auto;padding:1.5rem 1rem 3rem;max-width:54rem;background:var(--paper);
color:var(--ink);font:16px/1.5 Helvetica,Arial,sans-serif;overflow-wrap:break-word}
h1{font-size:1.6rem;line-height:1.25;margin:0 0 1rem}
h2{font-size:1.2rem;margin:2.2rem 0 .7rem;break-after:avoid}
p{margin:.6rem 0}
.outcome{font-size:1.15rem;padding:.8rem 1rem;background:var(--panel);
border-left:6px solid var(--tone,var(--quiet))}
.good{--tone:var(--good)}.bad{--tone:var(--bad)}.doubtful{--tone:var(--doubtful)}
p>b,td.good,td.bad,td.doubtful{color:var(--tone,inherit);font-weight:600}
.table{overflow-x:auto;margin:.8rem 0}
table{border-collapse:collapse;font-size:.9rem;font-variant-numeric:tabular-nums}
th,td{padding:.28rem .9rem .28rem 0;text-align:left;vertical-align:baseline;white-space:nowrap;
border-bottom:1px solid var(--line)}
thead th{border-bottom:2px solid var(--quiet);white-space:normal;vertical-align:bottom}
tbody th{font-weight:400}
td.prose{white-space:normal;color:var(--quiet)}
dl{display:grid;grid-template-columns:fit-content(35%) minmax(0,1fr);gap:.2rem 1.2rem}
dt{color:var(--quiet)}dd{margin:0}
figure{margin:1.4rem 0;max-width:720px}
figure>svg{display:block;width:100%;height:auto}
figcaption{color:var(--quiet);font-size:.9rem;padding:0 16px}
pre{background:var(--panel);padding:.8rem 1rem;white-space:pre-wrap;overflow-wrap:anywhere}
figure,tr,dl,pre,.outcome{break-inside:avoid}
@page{margin:16mm}
@media print{body{max-width:none;padding:0;font-size:10pt}h1{font-size:16pt}
h2{font-size:12.5pt;margin-top:1.2rem}.outcome{font-size:11.5pt}table,figcaption{font-size:8.5pt}
.table{overflow:visible}td{white-space:normal}figure{max-width:150mm;margin:.7rem 0}}
)";

const char* tone_class(Tone tone) {
  if (tone == Tone::plain) return "";
  return tone == Tone::good ? "good" : tone == Tone::bad ? "bad" : "doubtful";
}

std::string class_attribute(std::string_view names) {
  return names.empty() ? "" : fmt::format(" class=\"{}\"", names);
}

std::string paragraph_html(const Paragraph& paragraph, std::string_view classes) {
  const auto& [lead, tone] = paragraph.lead;
  const char* colon = paragraph.text.empty() ? "" : ":";
  return fmt::format("<p{}>{}{}</p>\n", class_attribute(classes),
                     lead.empty() ? "" : fmt::format("<b>{}{}</b> ", escaped(lead), colon),
                     escaped(paragraph.text));
}

std::string block_html(const Paragraph& paragraph) {
  return paragraph_html(paragraph, tone_class(paragraph.lead.tone));
}

std::string block_html(const Facts& facts) {
  std::string html = "<dl>\n";
  for (const auto& [label, value] : facts) {
    html += fmt::format("<dt>{}</dt><dd>{}</dd>\n", escaped(label), escaped(value));
  }
  return html + "</dl>\n";
}

std::string cell_html(const Cell& cell, Column::Kind kind) {
  if (kind == Column::Kind::key) return "<th scope=\"row\">" + escaped(cell.text) + "</th>";
  const char* name = kind == Column::Kind::prose ? "prose" : tone_class(cell.tone);
  return fmt::format("<td{}>{}</td>", class_attribute(name), escaped(cell.text));
}

std::string block_html(const Table& table) {
  std::string html = "<div class=\"table\"><table>\n<thead><tr>";
  for (const Column& column : table.columns) html += "<th>" + escaped(column.title) + "</th>";
  html += "</tr></thead>\n<tbody>\n";
  for (const std::vector<Cell>& row : table.rows) {
    html += "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i) html += cell_html(row[i], table.columns[i].kind);
    html += "</tr>\n";
  }
  return html + "</tbody>\n</table></div>\n";
}

std::string block_html(const Chart& chart) {
  return fmt::format("<figure>\n{}<figcaption>{}</figcaption>\n</figure>\n", to_svg(chart),
                     escaped(chart.caption));
}

std::string section_html(const Section& section) {
  if (section.blocks.empty()) return "";
  std::string html = "<h2>" + escaped(section.title) + "</h2>\n";
  for (const Block& block : section.blocks) {
    html += std::visit([](const auto& content) { return block_html(content); }, block);
  }
  return html;
}

std::string page_body(const Document& document, std::string_view command) {
  std::string html = paragraph_html(
      document.outcome, fmt::format("outcome {}", tone_class(document.outcome.lead.tone)));
  for (const std::string& warning : document.warnings) {
    html += block_html(Paragraph{warning, {"Warning", Tone::doubtful}});
  }
  std::string facts = document.facts.empty() ? "" : section_html({"Set-up", {document.facts}});
  if (document.facts_first) html += std::exchange(facts, "");
  for (const Section& section : document.sections) {
    html += section_html(section) + std::exchange(facts, "");
  }
  html += "<h2>To reproduce this</h2>\n";
  if (!command.empty()) html += "<pre>" + escaped(command) + "</pre>\n";
  const std::string seed = document.seed ? fmt::format(" with seed {}", *document.seed) : "";
  return html + fmt::format("<p>Made by crossq {}{}.</p>\n", CROSSQ_VERSION, seed);
}

std::string page_of(const Document& document, std::string_view command) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width,initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0} · crossq</title>
<style>{1}</style>
</head>
<body>
<h1>{0}</h1>
{2}</body>
</html>
)",
                     escaped(document.title), page_style, page_body(document, command));
}

/// Lower-case ASCII letters, digits and underscores, with a hyphen for anything between them.
std::string file_stem(const std::string& name) {
  std::string stem;
  for (const char letter : name.substr(0, 100)) {
    const auto code = static_cast<unsigned char>(letter);
    if (code < 0x80 && (std::isalnum(code) != 0 || letter == '_')) {
      stem += static_cast<char>(std::tolower(code));
    } else if (!stem.empty() && stem.back() != '-') {
      stem += '-';
    }
  }
  if (stem.ends_with('-')) stem.pop_back();
  return stem.empty() ? "figure" : stem;
}

std::vector<Plot> plots_of(const Document& document) {
  std::vector<Plot> plots;
  std::set<std::string> taken;
  for (const Section& section : document.sections) {
    for (const Block& block : section.blocks) {
      const auto* chart = std::get_if<Chart>(&block);
      if (chart == nullptr) continue;
      const std::string stem = file_stem(chart->name);
      std::string name = stem;
      for (int n = 2; !taken.insert(name).second; ++n) name = fmt::format("{}_{}", stem, n);
      plots.push_back({name, to_svg(*chart), to_csv(*chart)});
    }
  }
  return plots;
}

}  // namespace
}  // namespace render

std::string to_html(const validation::Result& result, std::string_view command) {
  return render::page_of(render::to_document(result), command);
}

std::string to_html(const validation::SweepResult& sweep, std::string_view command) {
  return render::page_of(render::to_document(sweep), command);
}

std::string to_html(const validation::Comparison& comparison, std::string_view command) {
  return render::page_of(render::to_document(comparison), command);
}

std::string to_html(const Inspection& inspection, std::string_view command) {
  return render::page_of(render::to_document(inspection), command);
}

std::vector<Plot> to_plots(const validation::Result& result) {
  return render::plots_of(render::to_document(result));
}

std::vector<Plot> to_plots(const validation::SweepResult& sweep) {
  return render::plots_of(render::to_document(sweep));
}

std::vector<Plot> to_plots(const validation::Comparison& comparison) {
  return render::plots_of(render::to_document(comparison));
}

std::vector<Plot> to_plots(const Inspection& inspection) {
  return render::plots_of(render::to_document(inspection));
}

}  // namespace crossq::io
