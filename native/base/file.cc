#include "base/file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include "base/failure.h"

// RocksDB's routine picks the processor's CRC instructions at run time, but its header is not a public one.
namespace rocksdb::crc32c {
uint32_t Extend(uint32_t crc, const char* data, size_t size);
}

namespace bulk {

File::File(std::string path, Mode mode) : path_(std::move(path)) {
  const int flags = mode == Mode::Read ? O_RDONLY : O_WRONLY | O_CREAT | O_TRUNC;
  descriptor_ = ::open(path_.c_str(), flags | O_CLOEXEC, mode == Mode::CreatePrivate ? 0600 : 0666);
  if (descriptor_ < 0) fail(mode == Mode::Read ? "read" : "write");
}

File::~File() {
  if (descriptor_ >= 0) ::close(descriptor_);
}

void File::fail(const char* action) const {
  const std::string reason = std::generic_category().message(errno);
  throw Failure(std::string("cannot ") + action + " " + path_ + ": " + reason);
}

uint64_t File::size() const {
  struct stat status;
  if (::fstat(descriptor_, &status) != 0) fail("read");
  return status.st_size;
}

bool File::canRetry() const {
  // A disk may need larger units than ours.
  if (errno != EINVAL || !isDirect_) return errno == EINTR;
  bypassCache(false);
  return true;
}

void File::readAtLeast(uint64_t offset, char* into, size_t least, size_t most) const {
  for (size_t done = 0; done < least;) {
    const ssize_t got = ::pread(descriptor_, into + done, most - done, offset + done);
    if (got < 0 && canRetry()) continue;
    if (got < 0) fail("read");
    if (got == 0) throw Failure(path_ + " became shorter while it was being read");
    done += got;
  }
}

void File::append(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && canRetry()) continue;
    if (written < 0) fail("write");
    bytes.remove_prefix(written);
  }
}

void File::bypassCache([[maybe_unused]] bool isOn) const {
#ifdef O_DIRECT
  isDirect_ = ::fcntl(descriptor_, F_SETFL, isOn ? O_DIRECT : 0) == 0 && isOn;
#endif
}

void File::startWriteback() {
#ifdef __linux__
  // Only a hint: the fsync that follows reports any error.
  ::sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
#endif
}

void File::close() {
  if (descriptor_ >= 0 && ::close(std::exchange(descriptor_, -1)) != 0) fail("write");
}

uint32_t extendCrc32c(uint32_t crc, std::string_view bytes) {
  return rocksdb::crc32c::Extend(crc, bytes.data(), bytes.size());
}

}  // namespace bulk
