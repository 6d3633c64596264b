#include "sst/range_writer.h"

#include <cinttypes>
#include <cstdio>

#include "sort/tombstones.h"

namespace bulk {
namespace {

// 128 bits that tell one file's content from another's.
class PairDigest final : public PairSink {
 public:
  explicit PairDigest(int64_t writeTime) : first_(writeTime), second_(~writeTime) {}

  void put(std::string_view key, std::string_view value) override {
    absorb(murmur(key));
    absorb(murmur(value));
  }

  std::string text() const {
    char digits[33];
    std::snprintf(digits, sizeof digits, "%016" PRIx64 "%016" PRIx64, first_, second_);
    return digits;
  }

 private:
  void absorb(uint64_t word) {
    first_ = ((first_ ^ first_ >> 31) + word) * 0x9e3779b97f4a7c15;
    second_ = ((second_ ^ second_ >> 27) + first_) * 0xbf58476d1ce4e5b9;
  }

  uint64_t first_, second_;
};

}  // namespace

RangeWriter::RangeWriter(const Space& space, const Settings& settings, const Cancellation& cancellation)
    : census(space),
      duplicates(space),
      derived(space, settings.derived, cancellation),
      space_(space),
      settings_(settings),
      derives_(settings.derived.vertexKeys) {
  for (const Schema& schema : space.schemas) derives_ |= !schema.indexes.empty();
}

void RangeWriter::write(const std::function<void(PairSink&)>& givePairs) {
  if (settings_.sessionId.empty()) {
    PairDigest digest(settings_.writeTime);
    givePairs(digest);
    settings_.sessionId = digest.text();
  }
  givePairs(*this);
  derived.finish();
  if (writer_) table = writer_->finish();
  writer_.reset();
}

void RangeWriter::put(std::string_view key, std::string_view value) {
  if (!writer_) writer_ = std::make_unique<TableWriter>(settings_.path, space_.vidLength, settings_.sessionId);
  const KeyKind kind = KeyReader(space_, key).kind();
  if (isTombstone(kind, value)) return remove(key, value);
  census.note(key);
  if (kind != KeyKind::Tag && kind != KeyKind::Edge) return writer_->put(key, value);
  if (derives_) derived.derive(key, value);
  writer_->put(key, value, {reinterpret_cast<const char*>(&settings_.writeTime), kWriteTimeSize});
}

void RangeWriter::remove(std::string_view key, std::string_view value) {
  const KeyReader reader(space_, key);
  if (reader.kind() != KeyKind::Vertex) (value == kSwept ? swept : deleted)[reader.schemaId()]++;
  writer_->remove(key);
}

}  // namespace bulk
