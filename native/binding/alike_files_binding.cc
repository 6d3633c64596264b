// Reads many small CSV files at once, so that the main thread does next to nothing for each.
#include <sys/stat.h>

#include "base/file.h"
#include "binding/off_thread.h"
#include "binding/text_syntax.h"
#include "text/csv_likeness.h"

namespace bulk {
namespace {

// As src/files/local-store.ts describes it.
struct ListedFile {
  std::string location, stamp;
  std::optional<std::string> revision;
  size_t size;

  bool isUnchanged() const {
    struct stat now;
    if (::stat(location.c_str(), &now) != 0) return false;
#ifdef __APPLE__
    const timespec modified = now.st_mtimespec, changed = now.st_ctimespec;
#else
    const timespec modified = now.st_mtim, changed = now.st_ctim;
#endif
    const auto spell = [](timespec time) {
      return std::to_string(int64_t{time.tv_sec} * 1'000'000'000 + time.tv_nsec);
    };
    return static_cast<size_t>(now.st_size) == size && spell(modified) == stamp &&
           (!revision || *revision == std::to_string(now.st_ino) + '-' + spell(changed));
  }
};

// A file that cannot be read, or has changed, is left to the usual way of reading, which says what is wrong.
bool readIfAlike(const ListedFile& file, const CsvLikeness& likeness, std::string& text) {
  text.assign(file.size + TextWindow::kPadding, '\0');
  try {
    File(file.location, File::Mode::Read).read(0, text.data(), file.size);
  } catch (const Failure&) {
    return false;
  }
  return file.isUnchanged() && likeness.fits({text.data(), file.size});
}

const Exported readAlikeFiles("readAlikeFiles", [](Argument request) {
  const Argument from = request["likeness"];
  CsvLikeness likeness{readDialect(from["dialect"]), std::string(from["opening"].bytes()), from["width"].size(),
                       from["sampleRows"].size(), from["hasCrlf"].flag()};
  auto files = request["files"].list([](Argument file) {
    return ListedFile{file["location"].text(), file["stamp"].text(), file["revision"].optionalText(),
                      file["size"].size()};
  });
  return offThread(request, [likeness = std::move(likeness), files = std::move(files)] {
    auto rows = std::make_shared<std::string>();
    size_t total = 0;
    for (const ListedFile& file : files) total += file.size;
    rows->reserve(total);
    std::string text, areAlike;
    for (const ListedFile& file : files) {
      areAlike += readIfAlike(file, likeness, text);
      if (areAlike.back()) rows->append(text, likeness.opening.size(), file.size - likeness.opening.size());
    }
    return [rows, areAlike](Napi::Env env) {
      return toObject(env, {{"rows", toSharedBytes(env, rows)}, {"areAlike", toBytes(env, areAlike)}});
    };
  });
});

}  // namespace
}  // namespace bulk
