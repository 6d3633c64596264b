#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace bulk {

// Bypassed, the page cache is spared a copy of every byte, and keeps what others have in it.
enum class Cache { Used, Bypassed };

// An open file. Every error becomes a Failure that names the path and the system's reason.
class File {
 public:
  enum class Mode { Read, Create, CreatePrivate };

  static constexpr size_t kDirectUnit = 4096;

  File(std::string path, Mode mode);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  uint64_t size() const;
  // Fails if the file ends first.
  void read(uint64_t offset, char* into, size_t size) const { readAtLeast(offset, into, size, size); }
  void readAtLeast(uint64_t offset, char* into, size_t least, size_t most) const;
  void append(std::string_view bytes);
  // While this is on, places, sizes and addresses must be multiples of kDirectUnit. Some file systems ignore it.
  void bypassCache(bool isOn) const;
  // Asks the system to start writing to disk, so that a later fsync finds little left to do.
  void startWriteback();
  void close();

 private:
  bool canRetry() const;
  [[noreturn]] void fail(const char* action) const;

  std::string path_;
  int descriptor_;
  mutable bool isDirect_ = false;
};

uint32_t extendCrc32c(uint32_t crc, std::string_view bytes);

}  // namespace bulk
