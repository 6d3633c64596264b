#pragma once

#include <future>
#include <string>
#include <vector>

#include "base/file.h"
#include "base/thread_pool.h"

namespace bulk {

// Reads stretches of a file in turn, each while the one before is in use. It holds no descriptor between reads, so any
// number of files can be read side by side.
class ReadAhead {
 public:
  struct Stretch {
    uint64_t offset, size;
  };

  ReadAhead(std::string path, Cache cache) : path_(std::move(path)), cache_(cache) {}

  // Adds bytes that follow the last. They join its stretch if that stays within `usualSize`, and then this gives true.
  bool add(Stretch bytes, size_t usualSize);
  // A multiple of File::kDirectUnit.
  size_t roomNeeded() const { return 2 * roomEach_; }
  // `room` is aligned as a page is. It and this object must outlast the threads.
  void start(char* room, ThreadPool& threads);
  // The next stretch, which stands until the next call. A few bytes past its end can be read too.
  const char* next();

 private:
  char* placeOf(size_t stretch) const { return room_ + stretch % 2 * roomEach_; }
  void ask(size_t stretch);

  const std::string path_;
  const Cache cache_;
  std::vector<Stretch> stretches_;
  size_t roomEach_ = 0, given_ = 0;
  char* room_ = nullptr;
  ThreadPool* threads_ = nullptr;
  std::future<void> asked_;
};

}  // namespace bulk
