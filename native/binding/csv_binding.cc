#include "base/bytes.h"
#include "binding/text_syntax.h"

namespace bulk {

CsvDialect readDialect(Argument from) {
  CsvDialect dialect;
  dialect.separator = from["separator"].text();
  const std::string quote = from["quote"].text();
  dialect.quote = quote.empty() ? CsvDialect::kNoQuote : quote[0];
  dialect.trustsQuotes = from["trustsQuotes"].flag();
  dialect.lineEnd = from["lineEnd"].text();
  dialect.expectsCrlf = from["expectsCrlf"].flag();
  dialect.comment = from["comment"].text();
  dialect.escapings = from["escapings"].list([](Argument name) {
    return name.choice<Escaping>({"doubled", "backslash", "loose", "dump"});
  });
  dialect.rivals = from["rivals"].number();
  dialect.weighs = from["weighs"].flag();
  dialect.header = from["header"].list(&Argument::text);
  dialect.trailing = from["trailing"].number();
  dialect.trims = from["trims"].flag();
  dialect.isLiteral = from["isLiteral"].flag();
  dialect.hasLazyQuotes = from["hasLazyQuotes"].flag();
  dialect.places.assign(from["width"].number(), -1);
  int32_t place = 0;
  for (const double column : from["wanted"].list(&Argument::number)) {
    if (column >= 0 && dialect.places.at(column) >= 0) {
      dialect.repeats.emplace_back(dialect.places[column], place);
    } else if (column >= 0) {
      dialect.places[column] = place;
    }
    place++;
  }
  if (dialect.separator.empty() || dialect.lineEnd.empty() || dialect.quote == '\0' || dialect.escapings.empty()) {
    throw Failure("a CSV dialect needs a separator, a line end, an escaping and a quote other than NUL");
  }
  return dialect;
}

namespace {

// Setting named members would take most of the time that opening a small file does.
Napi::Value toSample(Napi::Env env, const std::vector<CsvSampleRow>& rows) {
  std::string numbers;
  for (const CsvSampleRow& row : rows) {
    for (const uint32_t number : {row.start, row.end, row.line, row.lines, row.comments, uint32_t{row.wellQuoted}}) {
      append(numbers, number);
    }
  }
  const auto cellsOf = [](Napi::Env env, const CsvSampleRow& row) { return toArray(env, row.cells); };
  return toObject(env, {{"numbers", toBytes(env, numbers)}, {"cells", toArray(env, rows, cellsOf)}});
}

const Exported sampleCsvRows("sampleCsv", [](Argument request) -> Napi::Value {
  std::string padded(request["bytes"].bytes());
  const size_t size = padded.size();
  padded.append(TextWindow::kPadding, '\0');
  const char* const end = padded.data() + size;
  const TextWindow window{padded.data(), end, end, false, request["endsText"].flag(), false};
  return toSample(request.env(), sampleCsv(window, readDialect(request["dialect"]), request["maxRows"].number()));
});

}  // namespace
}  // namespace bulk
