#include "sync/secure/compression.hpp"

#include <zstd.h>

#include <algorithm>

#include "storage/base/error.hpp"

namespace xics {
namespace {

// 128 KiB of history: a hub keeps a stream each way for hundreds of links.
constexpr int window_log = 17;
constexpr int largest_window_log = 23;
constexpr std::size_t step_bytes = std::size_t{256} * 1024;

}  // namespace

Compressor::Compressor() : context_{ZSTD_createCCtx(), &ZSTD_freeCCtx} {
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, 3);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_windowLog, window_log);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_hashLog, 14);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_chainLog, 13);
}

void Compressor::add(std::string_view bytes, Flush flush, std::string& out) {
  ZSTD_inBuffer input{bytes.data(), bytes.size(), 0};
  for (std::size_t unflushed = 1; input.pos < input.size || (flush == Flush::yes && unflushed > 0);) {
    const std::size_t filled = out.size();
    out.resize(filled + std::clamp<std::size_t>(bytes.size() / 8, 1024, step_bytes));
    ZSTD_outBuffer output{out.data(), out.size(), filled};
    unflushed =
        ZSTD_compressStream2(context_.get(), &output, &input, flush == Flush::yes ? ZSTD_e_flush : ZSTD_e_continue);
    if (ZSTD_isError(unflushed) != 0) fail(Errc::io, "cannot compress: {}", ZSTD_getErrorName(unflushed));
    out.resize(output.pos);
  }
}

Decompressor::Decompressor() : context_{ZSTD_createDCtx(), &ZSTD_freeDCtx} {
  ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, largest_window_log);
}

bool Decompressor::fill(std::string_view& input, std::string& out, std::size_t size) {
  ZSTD_inBuffer source{input.data(), input.size(), 0};
  for (bool progress = true; progress && out.size() < size;) {
    const std::size_t filled = out.size();
    const std::size_t taken = source.pos;
    out.resize(std::min(size, filled + step_bytes));
    ZSTD_outBuffer output{out.data(), out.size(), filled};
    const std::size_t result = ZSTD_decompressStream(context_.get(), &output, &source);
    if (ZSTD_isError(result) != 0) fail(Errc::invalid, "compressed data is malformed: {}", ZSTD_getErrorName(result));
    progress = output.pos == output.size || (source.pos > taken && source.pos < source.size);
    out.resize(output.pos);
  }
  input.remove_prefix(source.pos);
  return out.size() >= size;
}

}  // namespace xics
