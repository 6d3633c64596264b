#include "read/input.h"

#include "base/bytes.h"
#include "base/failure.h"
#include "base/file.h"

namespace bulk {
namespace {

// Each thread keeps its buffer from task to task, so that it stays in the cache.
char* windowBuffer(size_t size) {
  constexpr size_t kKeptAtMost = 8 << 20;
  thread_local std::vector<char> buffer;
  if (buffer.size() < size || buffer.size() > kKeptAtMost) buffer = std::vector<char>(size);
  return buffer.data();
}

InputOutcome readWindow(const TextInput& input, RowSink& sink) {
  char* const begin = windowBuffer(input.size + TextWindow::kPadding);
  char* at = begin;
  for (const std::string_view part : input.parts) at = copyBytes(at, part.data(), part.size());
  if (!input.path.empty()) File(input.path, File::Mode::Read).read(input.offset, begin, input.size);
  std::memset(begin + input.size, 0, TextWindow::kPadding);

  const TextWindow window{begin,       begin + input.splitSize, begin + input.size,
                          input.guess, input.endsText,          input.isWidest};
  std::vector<Cell> cells;
  for (const auto& constant : input.format->constants) {
    cells.push_back(constant ? Cell::of(CellKind::Text, *constant) : Cell::null());
  }
  const auto* dialect = std::get_if<CsvDialect>(&input.format->syntax);
  TextSpan span = dialect != nullptr ? readCsv(window, *dialect, cells, sink)
                                     : readJson(window, std::get<JsonLayout>(input.format->syntax), cells, sink);
  return {static_cast<size_t>(span.start - begin),
          static_cast<size_t>(span.end - begin),
          span.lines,
          std::move(span.seen),
          span.fault,
          0,
          span.notes};
}

// Passes each row on, with the line that `lineOf` gives for it.
template <typename LineOf>
class Relay final : public RowSink {
 public:
  Relay(RowSink& next, LineOf lineOf) : next_(next), lineOf_(lineOf) {}

  void row(const Cell* cells, uint32_t line) override { next_.row(cells, lineOf_(line)); }
  void unreadable(std::string_view text, uint32_t line, std::string reason) override {
    next_.unreadable(text, lineOf_(line), std::move(reason));
  }

 private:
  RowSink& next_;
  const LineOf lineOf_;
};

// Of several texts, it stops short at one that is not read to its end.
InputOutcome read(const TextInput& input, RowSink& sink) {
  if (input.textSizes.empty()) return readWindow(input, sink);
  InputOutcome all;
  Relay shifting(sink, [&](uint32_t line) { return all.lines + line; });
  TextInput text;
  text.format = input.format;
  text.endsText = true;
  for (const int64_t size : input.textSizes) {
    text.parts = {input.parts.at(0).substr(all.end, size)};
    text.size = text.splitSize = text.parts[0].size();
    const InputOutcome one = readWindow(text, shifting);
    all.notes.signs |= one.notes.signs;
    if (one.start != 0 || one.end != text.size || one.fault != nullptr) break;
    all.textStarts.push_back(all.lines);
    all.end += one.end;
    all.lines += one.lines;
    all.notes.comments += one.notes.comments;
    all.notes.headers += one.notes.headers;
  }
  return all;
}

Cell heapCell(CellKind kind, std::string_view heap, uint64_t offset, uint64_t size) {
  if (offset + size > heap.size()) throw Failure("a column batch points outside its own text");
  return Cell::of(kind, {heap.data() + offset, size});
}

Cell cellAt(const BatchColumn& column, size_t row) {
  using Layout = BatchColumn::Layout;
  if (!column.validity.empty() && (column.validity[row / 8] >> row % 8 & 1) == 0) return Cell::null();
  const char* const values = column.values.data();
  switch (column.layout) {
    case Layout::Bool:
      return Cell::ofInteger(CellKind::Bool, values[row] != 0);
    case Layout::Int8:
      return Cell::ofInteger(CellKind::Int, load<int8_t>(values + row));
    case Layout::Int16:
      return Cell::ofInteger(CellKind::Int, load<int16_t>(values + 2 * row));
    case Layout::Int32:
      return Cell::ofInteger(CellKind::Int, load<int32_t>(values + 4 * row));
    case Layout::Int64:
      return Cell::ofInteger(CellKind::Int, load<int64_t>(values + 8 * row));
    case Layout::Float:
      return Cell::ofReal(CellKind::Float, load<float>(values + 4 * row));
    case Layout::Double:
      return Cell::ofReal(CellKind::Double, load<double>(values + 8 * row));
    case Layout::Utf8: {
      const uint32_t start = load<uint32_t>(values + 4 * row);
      return heapCell(column.stringKind, column.heap, start, load<uint32_t>(values + 4 * row + 4) - start);
    }
    case Layout::Cells:
      break;
  }
  const Cell cell = Cell::ofInteger(static_cast<CellKind>(column.kinds[row]), load<int64_t>(values + 8 * row));
  if (cell.kind == CellKind::Null) return Cell::null();
  if (!cell.hasText()) return cell;
  return heapCell(cell.kind, column.heap, load<uint32_t>(values + 8 * row), load<uint32_t>(values + 8 * row + 4));
}

InputOutcome read(const std::vector<Batch>& batches, RowSink& sink) {
  InputOutcome outcome;
  std::vector<Cell> cells;
  for (const Batch& batch : batches) {
    cells.resize(batch.columns.size());
    for (uint32_t row = 0; row < batch.rows; row++, outcome.lines++) {
      for (size_t i = 0; i < cells.size(); i++) cells[i] = cellAt(batch.columns[i], row);
      sink.row(cells.data(), batch.lines.empty() ? outcome.lines : load<uint32_t>(batch.lines.data() + 4 * row));
    }
  }
  return outcome;
}

InputOutcome read(const std::shared_ptr<const RowSlice>& slice, RowSink& sink) {
  slice->read(sink);
  InputOutcome outcome;
  outcome.lines = slice->rows();
  return outcome;
}

}  // namespace

InputOutcome readInput(const Input& input, RowSink& sink, const std::function<void()>& beforeRow) {
  const auto readInto = [&](RowSink& next) {
    Relay announcing(next, [&](uint32_t line) { return beforeRow(), line; });
    RowSink& first = beforeRow ? announcing : next;
    return std::visit([&](const auto& either) { return read(either, first); }, input.rows);
  };
  if (input.stage) return input.stage->pass(*input.readings, readInto, sink);
  if (input.readings) sink.readAs(*input.readings);
  return readInto(sink);
}

}  // namespace bulk
