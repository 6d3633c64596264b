#include <unordered_set>

#include "binding/text_syntax.h"
#include "convert/utf8.h"
#include "text/json_parser.h"

namespace bulk {

JsonLayout readJsonLayout(Argument from) {
  JsonLayout layout;
  layout.form = from["form"].choice<JsonForm>({"objects", "array"});
  layout.lineEnd = from["lineEnd"].text()[0];
  int32_t place = 0;
  for (const Argument name : from["names"].list([](Argument name) { return name; })) {
    const std::string text = name["text"].text(), swapped = name["swapped"].text();
    if (swapped.size() != text.size()) throw Failure("a name changes its length with its case");
    if (name["isExactOnly"].flag()) layout.exactOnly.push_back(place);
    layout.fields.add(text, swapped, place++);
  }
  return layout;
}

namespace {

struct KeyCollector : RowSink {
  void row(const Cell*, uint32_t) override {
    if (std::equal(ofRow.begin(), ofRow.end(), inOrder.begin(), inOrder.end())) return;
    for (const std::string_view key : ofRow) {
      if (isUtf8(key) && known.insert(std::string(key)).second) inOrder.emplace_back(key);
    }
  }
  void unreadable(std::string_view, uint32_t, std::string) override {}

  std::vector<std::string_view> ofRow;
  std::vector<std::string> inOrder;
  std::unordered_set<std::string> known;
};

std::string padded(std::string_view bytes) { return std::string(bytes).append(TextWindow::kPadding, '\0'); }

const Exported sampleJson("sampleJson", [](Argument request) -> Napi::Value {
  const std::string text = padded(request["bytes"].bytes());
  const char* const end = text.data() + text.size() - TextWindow::kPadding;
  const TextWindow window{text.data(), end, end, false, request["endsText"].flag(), false};
  const std::vector<Cell> absent = request["layout"]["names"].list([](Argument) { return Cell::null(); });
  KeyCollector keys;
  const TextSpan span = readJson(window, readJsonLayout(request["layout"]), absent, keys, &keys.ofRow);
  return toObject(request.env(), {{"seen", toArray(request.env(), span.seen)},
                                  {"keys", toArray(request.env(), keys.inOrder)},
                                  {"end", span.end - text.data()},
                                  {"hasFault", span.fault != nullptr}});
});

struct Picker {
  JsonLayout layout;
  std::vector<Cell> absent;
};

const Exported makeJsonPicker("makeJsonPicker", [](Argument names) {
  auto picker = std::make_shared<Picker>();
  for (const std::string& name : names.list(&Argument::text)) {
    picker->layout.exactOnly.push_back(picker->absent.size());
    picker->layout.fields.add(name, picker->absent.size());
    picker->absent.push_back(Cell::null());
  }
  return toHandle(names.env(), picker);
});

Napi::Value toValue(Napi::Env env, const Cell& cell) {
  if (cell.kind == CellKind::Bool) return Napi::Boolean::New(env, cell.integer != 0);
  if (!cell.hasText()) return env.Null();
  return isUtf8(cell.text()) ? Napi::String::New(env, cell.data, cell.size) : toBytes(env, cell.text());
}

const Exported pickJson("pickJson", [](Argument request) -> Napi::Value {
  const Napi::Env env = request.env();
  const auto picker = request["picker"].handle<const Picker>();
  std::string_view bytes = request["bytes"].bytes();
  if (bytes.substr(0, kByteOrderMark.size()) == kByteOrderMark) bytes.remove_prefix(kByteOrderMark.size());
  bytes = withoutWhiteSpace(bytes);
  const std::string text = padded(bytes);
  JsonParser parser(picker->layout.fields, picker->layout.exactOnly, picker->absent, text.size());
  if (Fault fault = parser.readObject(text.data(), text.data() + bytes.size())) return Napi::String::New(env, fault);
  if (parser.position() < text.data() + bytes.size()) return Napi::String::New(env, kTextFollows);

  Napi::Array kinds = Napi::Array::New(env), values = Napi::Array::New(env);
  for (uint32_t place = 0; place < picker->absent.size(); place++) {
    kinds.Set(place, static_cast<int>(parser.cells()[place].kind));
    values.Set(place, parser.hasExactKey(place) ? toValue(env, parser.cells()[place]) : env.Undefined());
  }
  return toObject(env, {{"kinds", kinds}, {"values", values}});
});

}  // namespace
}  // namespace bulk
