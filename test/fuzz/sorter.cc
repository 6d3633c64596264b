// sorter FOLDER ROUNDS: the whole sort on many threads, for ThreadSanitizer. Each round is checked against a std::map.
#include <cstdio>
#include <future>
#include <map>
#include <random>

#include "base/thread_pool.h"
#include "sort/memory_sort.h"
#include "sort/merge.h"

namespace bulk {
namespace {

using Pairs = std::vector<std::pair<std::string, std::string>>;
using Segments = std::vector<std::shared_ptr<const Segment>>;

struct Collector final : PairSink {
  void put(std::string_view key, std::string_view value) override { pairs.emplace_back(key, value); }
  Pairs pairs;
};

template <typename Work>
auto onThreads(ThreadPool& pool, size_t tasks, Work work) {
  using Result = decltype(work(0));
  std::vector<std::future<Result>> futures;
  for (size_t task = 0; task < tasks; task++) {
    auto packaged = std::make_shared<std::packaged_task<Result()>>([=] { return work(task); });
    futures.push_back(packaged->get_future());
    pool.submit([packaged] { (*packaged)(); });
  }
  std::vector<Result> results;
  for (auto& future : futures) results.push_back(future.get());
  return results;
}

std::shared_ptr<const Segment> makeSegment(const Space& space, uint64_t seed) {
  std::mt19937_64 random(seed);
  const auto segment = std::make_shared<Segment>(4096);
  const auto vid = [&] { return "vertex-" + std::to_string(random() % 300); };
  for (size_t row = random() % 3000; row > 0; row--) {
    const std::string source = random() % 2 ? vid() : "hub", target = vid();
    segment->addEdge(5, {source, target}, random() % 3, std::to_string(random()) + std::string(random() % 300, '.'));
  }
  segment->finish(space);
  return segment;
}

bool sortsRightly(const std::string& folder, uint64_t seed) {
  constexpr size_t kSpills = 3, kGroups = 4, kSegmentsEach = 3;
  const Space space{
      static_cast<uint32_t>(1 + seed % 7), static_cast<uint32_t>(12 + seed % 3 * 9), false, false, true, false, {}};
  const Cancellation cancellation;
  ThreadPool pool(2 + seed % 7);
  std::vector<std::string> heads(space.partitions);
  for (uint32_t i = 0; i < space.partitions; i++) append(heads[i], headOf(KeyKind::Edge, i + 1));
  // As a sample, this makes the sort skip a prefix that the hub lacks.
  const std::vector<std::string> samples(seed % 2, heads[0] + "vertex-1");
  const auto ranges = std::make_shared<const KeyRanges>(space, heads, samples);

  std::map<std::string, std::string> expected;
  std::vector<std::string> runs;
  for (size_t spill = 0; spill < kSpills; spill++) {
    Segments segments = onThreads(pool, kGroups * kSegmentsEach,
                                  [&](size_t task) { return makeSegment(space, seed << 16 | spill << 8 | task); });
    for (const auto& segment : segments) {
      segment->forEachRecord([&](const Record& record) {
        for (size_t which = 0; which < 2; which++) expected[keyOf(record, space, which)] = record.value();
      });
    }
    auto dealt = onThreads(pool, kGroups, [&](size_t group) {
      const auto first = segments.begin() + group * kSegmentsEach;
      return std::make_shared<const DealtKeys>(space, Segments(first, first + kSegmentsEach), ranges);
    });
    const auto written = onThreads(pool, heads.size(), [&](size_t range) {
      RunWriter writer(folder + "/" + std::to_string(spill) + "-" + std::to_string(range) + ".run",
                       spill % 2 ? Cache::Used : Cache::Bypassed);
      sortRange(space, dealt, range, writer, cancellation);
      return writer.finish();
    });
    for (const RunFile& run : written) {
      if (run.keys > 0) runs.push_back(run.path);
    }
    segments.clear();
    onThreads(pool, kGroups, [&](size_t group) {
      std::shared_ptr<const void> held = std::move(dealt[group]);
      Slabs::recycle(held);
      return 0;
    });
  }

  Pairs sorted;
  const auto merge = [&](size_t range) {
    Collector collector;
    mergeRuns(runs, {heads[range], {}}, collector, cancellation, range % 2 ? Cache::Used : Cache::Bypassed);
    return collector.pairs;
  };
  for (const Pairs& pairs : onThreads(pool, heads.size(), merge))
    sorted.insert(sorted.end(), pairs.begin(), pairs.end());
  return sorted == Pairs(expected.begin(), expected.end());
}

// Keys that differ in a bit or two, wherever that is, with values of every size around those that runs treat apart.
bool mergesRightly(const std::string& folder, uint64_t seed) {
  constexpr size_t kOverrun = 8;
  std::mt19937_64 random(seed);
  const std::string head("\3\1\0\0", kHeadSize);
  for (const size_t size : {1, 8, 13, 16, 24, 25, 41}) {
    std::map<std::string, std::string> expected;
    std::vector<std::string> runs;
    for (size_t count = 1 + random() % 12; runs.size() < count;) {
      std::map<std::string, std::string> pairs;
      for (size_t left = 1 + random() % 600; left > 0; left--) {
        std::string key(size, random() % 2 ? '\0' : '\xff');
        for (size_t flips = random() % 3; flips > 0; flips--) key[random() % size] ^= 1 << random() % 8;
        std::string value(random() % 2 ? random() % 20 : 250 + random() % 12, '\0');
        for (char& byte : value) byte = random() % 4 ? 0 : random();
        expected[head + key] = pairs[head + key] = value;
      }
      RunWriter writer(folder + "/bits-" + std::to_string(runs.size()) + ".run");
      for (const auto& [key, value] : pairs) {
        const std::string bytes = key + value + std::string(kOverrun, '?');
        writer.put({bytes.data(), key.size()}, {bytes.data() + key.size(), value.size()});
      }
      const RunFile run = writer.finish();
      if (run.firstKey != pairs.begin()->first || run.lastKey != pairs.rbegin()->first) return false;
      runs.push_back(run.path);
    }
    Collector collector;
    mergeRuns(runs, {head, {}}, collector, Cancellation());
    if (collector.pairs != Pairs(expected.begin(), expected.end())) return false;
  }
  return true;
}

}  // namespace
}  // namespace bulk

int main(int count, char** args) {
  if (count != 3) return std::fputs("usage: sorter FOLDER ROUNDS\n", stderr), 2;
  for (int round = 1; round <= std::atoi(args[2]); round++) {
    if (!bulk::sortsRightly(args[1], round)) return std::fprintf(stderr, "Round %d sorted wrongly\n", round), 1;
    if (!bulk::mergesRightly(args[1], round)) return std::fprintf(stderr, "Round %d merged wrongly\n", round), 1;
  }
  std::printf("The sorter passed %s rounds\n", args[2]);
}
