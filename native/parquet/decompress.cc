#include "parquet/decompress.h"

#include <dlfcn.h>
#include <lz4.h>
#include <snappy.h>
#include <zlib.h>
#include <zstd.h>

#include <memory>

#include "parquet/cursor.h"

namespace bulk::parquet {
namespace {

// Like the codes by which zstd and LZ4 fail, it is more than any room.
constexpr size_t kFailed = SIZE_MAX;

size_t fromZlib(std::string_view packed, char* into, size_t room, bool isBare) {
  constexpr int kGzipOrZlib = MAX_WBITS + 32;
  z_stream stream{};
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = packed.size();
  stream.next_out = reinterpret_cast<Bytef*>(into);
  stream.avail_out = room;
  if (inflateInit2(&stream, isBare ? -MAX_WBITS : kGzipOrZlib) != Z_OK) return kFailed;
  int status;
  // A page may have several members.
  while ((status = inflate(&stream, Z_FINISH)) == Z_STREAM_END && !isBare && stream.avail_out > 0)
    inflateReset(&stream);
  inflateEnd(&stream);
  return status == Z_STREAM_END ? room - stream.avail_out : kFailed;
}

// Node holds a Brotli decoder but, unlike zlib, does not promise it to addons. So the core must load without it.
size_t fromBrotli(std::string_view packed, char* into, size_t room) {
  using Decode = int (*)(size_t, const char*, size_t*, char*);
  static const auto decode = reinterpret_cast<Decode>(dlsym(RTLD_DEFAULT, "BrotliDecoderDecompress"));
  expect(decode != nullptr, "the pages are compressed with Brotli, which this build of Node does not offer");
  return decode(packed.size(), packed.data(), &room, into) == 1 ? room : kFailed;
}

size_t fromZstd(std::string_view packed, char* into, size_t room) {
  thread_local const std::unique_ptr<ZSTD_DCtx, size_t (*)(ZSTD_DCtx*)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  return ZSTD_decompressDCtx(context.get(), into, room, packed.data(), packed.size());
}

size_t fromRawLz4(std::string_view packed, char* into, size_t room) {
  return LZ4_decompress_safe(packed.data(), into, packed.size(), room);
}

size_t fromSnappy(std::string_view packed, char* into, size_t room) {
  const uint64_t size = Cursor(packed).varint();
  return size <= room && snappy::RawUncompress(packed.data(), packed.size(), into) ? size : kFailed;
}

// Each block has its size, and then pieces that each follow their packed size.
bool fromHadoopLz4(std::string_view packed, char* into, size_t size) {
  const auto takeSize = [&] {
    const uint32_t taken = bigEndian(load<uint32_t>(packed.data()));
    packed.remove_prefix(4);
    return taken;
  };
  size_t done = 0;
  for (size_t blockEnd = 0; done < size && packed.size() >= 8;) {
    if (done == blockEnd) blockEnd += takeSize();
    const uint32_t piece = takeSize();
    if (blockEnd > size || piece > packed.size()) return false;
    const int made = LZ4_decompress_safe(packed.data(), into + done, piece, blockEnd - done);
    if (made < 0) return false;
    done += made;
    packed.remove_prefix(piece);
  }
  return done == size;
}

size_t unpack(int64_t codec, std::string_view packed, char* into, size_t room) {
  switch (codec) {
    case kSnappy:
      return fromSnappy(packed, into, room);
    case kGzip:
      return fromZlib(packed, into, room, false);
    case kBrotli:
      return fromBrotli(packed, into, room);
    case kHadoopLz4:  // Old versions of Arrow wrote raw blocks under this code.
      return fromHadoopLz4(packed, into, room) ? room : fromRawLz4(packed, into, room);
    case kZstd:
      return fromZstd(packed, into, room);
    case kRawLz4:
      return fromRawLz4(packed, into, room);
    default:
      throw Damage("the pages are compressed with LZO or an unknown codec; write the file with Snappy or zstd");
  }
}

}  // namespace

void decompress(int64_t codec, std::string_view packed, char* into, size_t size) {
  expect(size == 0 || unpack(codec, packed, into, size) == size, "a page cannot be decompressed");
}

size_t decompressAtMost(Codec codec, std::string_view packed, char* into, size_t room) {
  const size_t size = codec == kDeflate ? fromZlib(packed, into, room, true) : unpack(codec, packed, into, room);
  expect(size <= room, "a block cannot be decompressed");
  return size;
}

}  // namespace bulk::parquet
