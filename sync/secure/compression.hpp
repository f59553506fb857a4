#pragma once

#include <memory>
#include <string>
#include <string_view>

struct ZSTD_CCtx_s;
struct ZSTD_DCtx_s;

// One endless zstd stream, so that each message is compressed against those before it.
namespace xics {

class Compressor {
 public:
  Compressor();
  // Appends to `out`. After a flush, the other end can read all that was added.
  enum class Flush : bool { no, yes };
  void add(std::string_view bytes, Flush flush, std::string& out);

 private:
  std::unique_ptr<ZSTD_CCtx_s, std::size_t (*)(ZSTD_CCtx_s*)> context_;
};

class Decompressor {
 public:
  Decompressor();
  // Takes from the front of `input` until `out` has `size` bytes, so that no more is ever expanded than was asked for.
  // Returns whether it has.
  bool fill(std::string_view& input, std::string& out, std::size_t size);

 private:
  std::unique_ptr<ZSTD_DCtx_s, std::size_t (*)(ZSTD_DCtx_s*)> context_;
};

}  // namespace xics
