#include "base/pages.h"

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <memory>
#include <mutex>
#include <vector>

#include "base/failure.h"

namespace bulk {
namespace {

// Only the pages that have been used count against the process.
constexpr size_t kSmallScratch = Pages::kHugePage, kLargeScratch = 96 << 20;
std::mutex idleMutex;
std::vector<std::unique_ptr<Pages>> idleSmallScratch, idleLargeScratch, idleSlabs;
thread_local bool isRecycling = false;

std::unique_ptr<Pages> takeIdle(std::vector<std::unique_ptr<Pages>>& idle) {
  const std::lock_guard lock(idleMutex);
  if (idle.empty()) return nullptr;
  std::unique_ptr<Pages> pages = std::move(idle.back());
  idle.pop_back();
  return pages;
}

#ifdef __linux__
constexpr int kPopulateWrite = 23;  // MADV_POPULATE_WRITE, which older headers lack and older kernels refuse.

void preferHugePages(char* at, size_t size) { ::madvise(at, size, MADV_HUGEPAGE); }
void faultIn(char* at, size_t size) { ::madvise(at, size, kPopulateWrite); }
#else
void preferHugePages(char*, size_t) {}
void faultIn(char*, size_t) {}
#endif

}  // namespace

Pages::Pages(size_t size) : size_(size) {
  mapping_ = ::mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping_ == MAP_FAILED) throw Failure("out of memory: run again with a smaller --memory");
  data_ = reinterpret_cast<char*>((reinterpret_cast<uintptr_t>(mapping_) + kHugePage - 1) & ~(kHugePage - 1));
}

Pages::~Pages() {
  // Threads take turns to unmap, but can give pages back side by side.
  ::madvise(data_, size_, MADV_DONTNEED);
  ::munmap(mapping_, size_ + kHugePage);
}

// This asks for no huge pages. A virtual machine may hand each free one back to its host, and touching it then takes a
// hundred times as long, while the small free pages are still at hand.
void Pages::populate() {
  Slabs::freeIdle(size_);
  for (size_t at = 0; at < size_; at += kHugePage) faultIn(data_ + at, std::min(kHugePage, size_ - at));
}

std::shared_ptr<Pages> Slabs::take(size_t size, bool willBeFilled) {
  std::unique_ptr<Pages> slab = size <= kUsualSize ? takeIdle(idleSlabs) : nullptr;
  if (!slab) {
    slab = std::make_unique<Pages>(std::max(kUsualSize, size));
    if (willBeFilled) slab->populate();
  }
  return {slab.release(), [](Pages* pages) {
            std::unique_ptr<Pages> spent(pages);
            if (!isRecycling || spent->size() != kUsualSize) return;
            const std::lock_guard lock(idleMutex);
            idleSlabs.push_back(std::move(spent));
          }};
}

void Slabs::recycle(std::shared_ptr<const void>& holder) {
  isRecycling = true;
  holder.reset();
  isRecycling = false;
}

void Slabs::freeIdle(size_t bytes) {
  for (size_t freed = 0; freed < bytes && takeIdle(idleSlabs);) freed += kUsualSize;
}

ScratchLoan::ScratchLoan(size_t size) {
  const bool isSmall = size <= kSmallScratch;
  if (size <= kLargeScratch) pages_ = takeIdle(isSmall ? idleSmallScratch : idleLargeScratch);
  if (pages_) return;
  pages_ = std::make_unique<Pages>(isSmall ? kSmallScratch : std::max(size, kLargeScratch));
  if (!isSmall) preferHugePages(pages_->data() + Pages::kHugePage, pages_->size() - Pages::kHugePage);
}

ScratchLoan::~ScratchLoan() {
  const std::lock_guard lock(idleMutex);
  if (size() <= kLargeScratch)
    (size() == kSmallScratch ? idleSmallScratch : idleLargeScratch).push_back(std::move(pages_));
}

void ScratchLoan::freeIdle() {
  const std::lock_guard lock(idleMutex);
  idleSmallScratch.clear();
  idleLargeScratch.clear();
}

}  // namespace bulk
