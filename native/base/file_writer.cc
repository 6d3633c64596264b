#include "base/file_writer.h"

#include <cstring>
#include <utility>

namespace bulk {
namespace {

// A busy processor may leave the writing thread waiting for as long as it takes to fill a buffer.
constexpr size_t kMostPending = 2;
// Left to the kernel, gigabytes go to the disk in one burst, which holds up all reading for seconds. Smaller files are
// often removed before they need reach it.
constexpr uint64_t kWrittenBackFrom = 64 << 20;

}  // namespace

FileWriter::FileWriter(std::string path, File::Mode mode, Cache cache) : file_(std::move(path), mode), cache_(cache) {}

void FileWriter::grow(size_t size) {
  const auto old = std::exchange(buffer_, std::make_shared<ScratchLoan>(used_ + size));
  std::memcpy(buffer_->data(), old->data(), used_);
}

void FileWriter::flush() {
  if (flushed_ == 0 && cache_ == Cache::Bypassed) file_.bypassCache(true);
  awaitWrites(kMostPending - 1);
  const size_t whole = used_ - used_ % File::kDirectUnit;
  auto full = std::exchange(buffer_, std::make_shared<ScratchLoan>(kWriteSize));
  std::memcpy(buffer_->data(), full->data() + whole, used_ -= whole);
  flushed_ += whole;
  writes_.push_back(thread_.promise([this, full = std::move(full), whole]() mutable {
    file_.append({std::exchange(full, nullptr)->data(), whole});
  }));
}

void FileWriter::awaitWrites(size_t mostLeft) {
  for (; writes_.size() > mostLeft; writes_.pop_front()) writes_.front().get();
}

void FileWriter::close() {
  awaitWrites(0);
  if (flushed_ > 0 && cache_ == Cache::Bypassed) file_.bypassCache(false);
  file_.append({buffer_->data(), used_});
  flushed_ += std::exchange(used_, 0);
  if (cache_ == Cache::Bypassed || flushed_ >= kWrittenBackFrom) file_.startWriteback();
  file_.close();
}

}  // namespace bulk
