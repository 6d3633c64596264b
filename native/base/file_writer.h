#pragma once

#include <deque>
#include <future>
#include <memory>

#include "base/file.h"
#include "base/pages.h"
#include "base/thread_pool.h"

namespace bulk {

// Writes a file from front to back, out of buffers that the caller fills in place. Full buffers are written by a thread
// of its own, so the caller goes on while the disk works.
class FileWriter {
 public:
  FileWriter(std::string path, File::Mode mode, Cache cache);

  // Room for so many bytes after those added. Bytes added since the last `mayFlush` stay just before it.
  char* roomFor(size_t size) {
    if (buffer_->size() - used_ < size) grow(size);
    return buffer_->data() + used_;
  }
  void add(size_t size) { used_ += size; }
  void append(std::string_view bytes) { add(bytes.copy(roomFor(bytes.size()), bytes.size())); }
  void mayFlush() {
    if (used_ >= kWriteSize) flush();
  }
  // Does not sync the file.
  void close();

  uint64_t size() const { return flushed_ + used_; }

 private:
  static constexpr size_t kWriteSize = 1 << 20;

  void grow(size_t size);
  void flush();
  void awaitWrites(size_t mostLeft);

  File file_;
  const Cache cache_;
  std::shared_ptr<ScratchLoan> buffer_ = std::make_shared<ScratchLoan>(kWriteSize);
  size_t used_ = 0;
  uint64_t flushed_ = 0;
  std::deque<std::future<void>> writes_;
  // Last, so that it has ended before the rest goes.
  ThreadPool thread_{1};
};

}  // namespace bulk
