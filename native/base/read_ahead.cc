#include "base/read_ahead.h"

#include <algorithm>

namespace bulk {
namespace {

constexpr size_t kUnit = File::kDirectUnit;

size_t roundedUp(size_t size) { return (size + kUnit - 1) / kUnit * kUnit; }

}  // namespace

bool ReadAhead::add(Stretch bytes, size_t usualSize) {
  // The reader waits for the first stretch, so that one is short.
  const size_t most = stretches_.size() == 1 ? usualSize / 4 : usualSize;
  const bool joins = !stretches_.empty() && stretches_.back().size + bytes.size <= most;
  (joins ? stretches_.back() : stretches_.emplace_back(Stretch{bytes.offset, 0})).size += bytes.size;
  roomEach_ = std::max(roomEach_, roundedUp(stretches_.back().size) + 2 * kUnit);
  return joins;
}

void ReadAhead::start(char* room, ThreadPool& threads) {
  room_ = room;
  threads_ = &threads;
  ask(0);
}

const char* ReadAhead::next() {
  asked_.get();
  const size_t stretch = given_++;
  ask(given_);
  return placeOf(stretch) + stretches_[stretch].offset % kUnit;
}

void ReadAhead::ask(size_t stretch) {
  if (stretch == stretches_.size()) return;
  asked_ = threads_->promise([this, stretch] {
    const auto [offset, size] = stretches_[stretch];
    const size_t before = offset % kUnit;
    const File file(path_, File::Mode::Read);
    if (cache_ == Cache::Bypassed) file.bypassCache(true);
    file.readAtLeast(offset - before, placeOf(stretch), before + size, roundedUp(before + size));
  });
}

}  // namespace bulk
