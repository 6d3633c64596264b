// The digest by which a receipt knows a file's rows.
#include "binding/pair_page.h"
#include "binding/tasks.h"
#include "codec/keys.h"
#include "sst/table_reader.h"

// Node exports its OpenSSL to addons.
#pragma GCC visibility push(default)
extern "C" {
struct EVP_MD;
struct EVP_MD_CTX;
const EVP_MD* EVP_sha256();
EVP_MD_CTX* EVP_MD_CTX_new();
void EVP_MD_CTX_free(EVP_MD_CTX* context);
int EVP_DigestInit(EVP_MD_CTX* context, const EVP_MD* kind);
int EVP_DigestUpdate(EVP_MD_CTX* context, const void* bytes, size_t size);
int EVP_DigestFinal(EVP_MD_CTX* context, unsigned char* digest, unsigned* size);
}
#pragma GCC visibility pop

namespace bulk {
namespace {

class Sha256 {
 public:
  Sha256() { require(context_ && EVP_DigestInit(context_.get(), EVP_sha256())); }

  void add(std::string_view bytes) { require(EVP_DigestUpdate(context_.get(), bytes.data(), bytes.size())); }

  std::string finish() {
    std::string digest(32, '\0');
    require(EVP_DigestFinal(context_.get(), reinterpret_cast<unsigned char*>(digest.data()), nullptr));
    return digest;
  }

 private:
  static void require(bool hasWorked) {
    if (!hasWorked) throw Failure("this Node's OpenSSL does not offer SHA-256");
  }

  const std::unique_ptr<EVP_MD_CTX, decltype(&EVP_MD_CTX_free)> context_{EVP_MD_CTX_new(), EVP_MD_CTX_free};
};

// Few enough to stay in the processor's cache.
constexpr size_t kBytesAtOnce = 32 << 10;

// Of the pairs as `readPage` lays them out, with zeros for the write times. Receipts hold it, so it must not change.
std::string digestRows(const std::string& path, const Cancellation& cancellation) {
  Sha256 hash;
  std::string page;
  for (TableCursor pair(path, {}); pair.isValid; pair.next()) {
    appendPair(page, pair.key, pair.value, pair.isTombstone);
    if (!pair.isTombstone) {
      if (pair.value.size() < kWriteTimeSize) throw Failure(path + ": a row is damaged");
      std::memset(&page[page.size() - kWriteTimeSize], 0, kWriteTimeSize);
    }
    if (page.size() < kBytesAtOnce) continue;
    cancellation.check();
    hash.add(page);
    page.clear();
  }
  hash.add(page);
  return hash.finish();
}

const Exported digest("digestRows", [](Argument request) {
  return submit(request, [path = request["path"].text()](const Cancellation& cancellation) {
    return [digest = digestRows(path, cancellation)](Napi::Env env) { return toBytes(env, digest); };
  });
});

}  // namespace
}  // namespace bulk
