// The task that makes one SST file from one range of keys.
#pragma once

#include <functional>

#include "sst/derived_pairs.h"
#include "sst/key_census.h"
#include "sst/table_writer.h"

namespace bulk {

class RangeWriter final : private PairSink {
 public:
  struct Settings {
    std::string path;
    int64_t writeTime;
    std::string sessionId;  // If empty, it is a digest of the pairs, which takes a further pass over them.
    DerivedPairs::Settings derived;
  };

  RangeWriter(const Space& space, const Settings& settings, const Cancellation& cancellation);

  // `givePairs` may be called twice. If it gives none, no file is made.
  void write(const std::function<void(PairSink&)>& givePairs);

  TableFile table;
  KeyCensus census;
  std::map<int32_t, uint64_t> deleted, swept;  // Tombstones, by the id under which the census counts pairs.
  DuplicateExamples duplicates;
  DerivedPairs derived;

 private:
  void put(std::string_view key, std::string_view value) override;
  void remove(std::string_view key, std::string_view value);
  void replaced(std::string_view key) override { duplicates.note(key); }

  const Space& space_;
  Settings settings_;
  bool derives_;
  std::unique_ptr<TableWriter> writer_;
};

}  // namespace bulk
