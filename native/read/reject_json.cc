#include "read/reject_json.h"

#include <algorithm>

#include "convert/format.h"
#include "convert/json_string.h"
#include "convert/utf8.h"

namespace bulk {
namespace {

// How many bytes begin a character that is never finished. As in a browser, they become one U+FFFD.
size_t brokenSize(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  const size_t whole = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  for (size_t size = std::min(whole - 1, text.size()); size > 1; size--) {
    if (isUtf8(std::string(text.substr(0, size)).append(whole - size, '\x80'))) return size;
  }
  return 1;
}

// It is always UTF-8.
void appendText(std::string_view text, std::string& out) {
  if (isAscii(text) || isUtf8(text)) return appendJsonString(text, out, kAsJavaScript);
  std::string mended;
  while (!text.empty()) {
    const auto lead = static_cast<uint8_t>(text[0]);
    const std::string_view character = text.substr(0, lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);
    const bool isWhole = lead < 0x80 || isUtf8(character);
    mended += isWhole ? character : "\xef\xbf\xbd";
    text.remove_prefix(isWhole ? character.size() : brokenSize(text));
  }
  appendJsonString(mended, out, kAsJavaScript);
}

std::string_view typeOf(CellKind kind) {
  switch (kind) {
    case CellKind::Int:
      return "integer";
    case CellKind::Double:
      return "double";
    case CellKind::Float:
      return "float";
    case CellKind::Bool:
      return "boolean";
    case CellKind::Number:
      return "number";
    default:
      return {};
  }
}

// A member that is a list or an object, and is left out if `appendItem` takes none of the cells.
template <typename AppendItem>
void appendSome(std::string_view opening, char closing, const std::vector<uint32_t>& cells, AppendItem&& appendItem,
                std::string& out) {
  const size_t start = out.size();
  out += opening;
  for (const uint32_t cell : cells) {
    if (appendItem(cell)) out += ',';
  }
  if (out.back() == ',')
    out.back() = closing;
  else
    out.resize(start);
}

void appendCells(const Reject& reject, const RejectWording& wording, std::string& out) {
  out += ",\"row\":{";
  for (const uint32_t cell : wording.order) {
    if (cell >= reject.cells.size()) continue;
    (out += wording.columns[cell]) += ':';
    if (reject.cells[cell])
      appendText(*reject.cells[cell], out);
    else
      out += "null";
    out += ',';
  }
  if (out.back() == ',') out.pop_back();
  out += '}';

  const auto appendName = [&](uint32_t cell) {
    return cell < wording.columns.size() && (out += wording.columns[cell], true);
  };
  const auto appendPointed = [&](uint32_t cell) {
    return reject.cells[cell]->find_first_of(".eE") != std::string::npos && appendName(cell);
  };
  appendSome(",\"numbers\":[", ']', reject.numbers, appendPointed, out);
  appendSome(",\"nested\":[", ']', reject.nested, appendName, out);
  if (!reject.column) return;

  if (!reject.item.empty()) appendText(reject.item, out += ",\"item\":");
  const auto appendType = [&](uint32_t cell) {
    if (cell >= reject.kinds.size() || typeOf(reject.kinds[cell]).empty()) return false;
    appendText(typeOf(reject.kinds[cell]), (out += wording.columns[cell]) += ':');
    return true;
  };
  appendSome(",\"types\":{", '}', wording.order, appendType, out);
  out += ",\"unfiltered\":true";
}

}  // namespace

void appendRejectJson(const Reject& reject, std::string_view source, int64_t line, const RejectWording& wording,
                      std::string& out) {
  out.append("{").append(wording.opening).append("\"source\":").append(source);
  formatInteger(line, out += ",\"line\":");
  if (reject.column) {
    if (!reject.column->empty()) appendText(*reject.column, out += ",\"column\":");
  } else if (static_cast<size_t>(reject.cell) < wording.columns.size()) {
    out.append(",\"column\":").append(wording.columns[reject.cell]);
  }
  appendText(reject.reason, out += ",\"reason\":");
  const bool hasCells = !reject.cells.empty() || reject.column;
  if (hasCells) appendCells(reject, wording, out);
  if (reject.rank) appendText(std::to_string(*reject.rank), out += ",\"rank\":");
  if (!hasCells) appendText(reject.text, out += ",\"text\":");
  if (hasCells && !wording.habits.empty()) out.append(",\"habits\":").append(wording.habits);
  out += "}\n";
}

}  // namespace bulk
