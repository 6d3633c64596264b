#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>

namespace bulk {

// As src/files/local-store.ts describes a file.
struct FileStatus {
  bool isFolder;
  uint64_t size;
  std::string stamp, revision, changedNanoseconds;
};

inline std::optional<FileStatus> statusOf(const std::string& path) {
  struct stat now;
  if (::stat(path.c_str(), &now) != 0) return std::nullopt;
#ifdef __APPLE__
  const timespec modified = now.st_mtimespec, changed = now.st_ctimespec;
#else
  const timespec modified = now.st_mtim, changed = now.st_ctim;
#endif
  const auto spell = [](timespec time) { return std::to_string(int64_t{time.tv_sec} * 1'000'000'000 + time.tv_nsec); };
  return FileStatus{S_ISDIR(now.st_mode), static_cast<uint64_t>(now.st_size), spell(modified),
                    std::to_string(now.st_ino) + '-' + spell(changed), spell(changed)};
}

}  // namespace bulk
