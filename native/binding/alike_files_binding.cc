// Reads many small CSV files at once, so that the main thread does next to nothing for each.
#include "base/file.h"
#include "base/file_status.h"
#include "binding/off_thread.h"
#include "binding/text_syntax.h"
#include "text/csv_likeness.h"

namespace bulk {
namespace {

struct ListedFile {
  std::string location, stamp;
  std::optional<std::string> revision;
  size_t size;

  bool isUnchanged() const {
    const auto now = statusOf(location);
    return now && now->size == size && now->stamp == stamp && (!revision || *revision == now->revision);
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
