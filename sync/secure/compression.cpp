#include "sync/secure/compression.hpp"

#include <zstd.h>

#include <algorithm>

#include "storage/base/error.hpp"

namespace xics {
namespace {

constexpr int largest_window_log = 23;
constexpr std::size_t step_bytes = std::size_t{256} * 1024;

}  // namespace

void Compressor::start(Effort effort) {
  context_ = {ZSTD_createCCtx(), &ZSTD_freeCCtx};
  const bool lean = effort == Effort::lean;
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, effort == Effort::deep ? 8 : 3);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_windowLog, lean ? 17 : 21);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_hashLog, lean ? 14 : 17);
  ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_chainLog, lean ? 13 : 16);
}

void Compressor::change_effort(Effort effort, std::string& out) {
  add({}, Flush::end, out);
  start(effort);
}

void Compressor::add(std::string_view bytes, Flush flush, std::string& out) {
  const ZSTD_EndDirective directive = flush == Flush::no    ? ZSTD_e_continue
                                      : flush == Flush::yes ? ZSTD_e_flush
                                                            : ZSTD_e_end;
  ZSTD_inBuffer input{bytes.data(), bytes.size(), 0};
  for (std::size_t unflushed = 1; input.pos < input.size || (flush != Flush::no && unflushed > 0);) {
    const std::size_t filled = out.size();
    out.resize(filled + std::clamp<std::size_t>(bytes.size() / 8, 1024, step_bytes));
    ZSTD_outBuffer output{out.data(), out.size(), filled};
    unflushed = ZSTD_compressStream2(context_.get(), &output, &input, directive);
    if (ZSTD_isError(unflushed) != 0) fail(Errc::io, "cannot compress: {}", ZSTD_getErrorName(unflushed));
    out.resize(output.pos);
  }
}

bool Decompressor::fill(std::string_view& input, std::string& out, std::size_t size) {
  ZSTD_inBuffer source{input.data(), input.size(), 0};
  for (bool progress = true; progress && out.size() < size && (may_hold_output_ || source.pos < source.size);) {
    if (!context_) {
      context_ = {ZSTD_createDCtx(), &ZSTD_freeDCtx};
      ZSTD_DCtx_setParameter(context_.get(), ZSTD_d_windowLogMax, largest_window_log);
    }
    const std::size_t filled = out.size();
    const std::size_t taken = source.pos;
    // Room is zeroed as it is made, so little is made while there is no input to fill it.
    out.resize(std::min(size, filled + (taken < source.size ? step_bytes : step_bytes / 16)));
    ZSTD_outBuffer output{out.data(), out.size(), filled};
    const std::size_t result = ZSTD_decompressStream(context_.get(), &output, &source);
    if (ZSTD_isError(result) != 0) fail(Errc::invalid, "compressed data is malformed: {}", ZSTD_getErrorName(result));
    may_hold_output_ = output.pos == output.size && result != 0;
    progress = output.pos == output.size || result == 0 || (source.pos > taken && source.pos < source.size);
    out.resize(output.pos);
    if (result == 0) context_.reset();
  }
  input.remove_prefix(source.pos);
  return out.size() >= size;
}

}  // namespace xics
