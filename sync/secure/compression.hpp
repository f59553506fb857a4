#pragma once

#include <memory>
#include <string>
#include <string_view>

struct ZSTD_CCtx_s;
struct ZSTD_DCtx_s;

// One endless zstd stream, so that each message is compressed against those before it.
namespace xics {

enum class Effort {
  // Little memory, since a hub keeps a stream for each of hundreds of links.
  lean,
  // A long history and a thorough search, for when there is much to send and the link is the limit.
  deep,
  // A long history and a quick search, for when the processor is.
  quick,
};

class Compressor {
 public:
  explicit Compressor(Effort effort = Effort::lean) { start(effort); }

  // Appends to `out`. After a flush, the other end can read all that was added.
  enum class Flush { no, yes, end };
  void add(std::string_view bytes, Flush flush, std::string& out);
  // Ends one zstd frame and begins another, which has no history.
  void change_effort(Effort effort, std::string& out);

 private:
  void start(Effort effort);
  std::shared_ptr<ZSTD_CCtx_s> context_;
};

class Decompressor {
 public:
  // Takes from the front of `input` until `out` has `size` bytes, so that no more is ever expanded than was asked for.
  // Returns whether it has.
  bool fill(std::string_view& input, std::string& out, std::size_t size);

 private:
  // Null between frames, which gives back the memory of a long history.
  std::shared_ptr<ZSTD_DCtx_s> context_;
  // zstd takes repeated calls that can do nothing for an error, so it is only called with something to do.
  bool may_hold_output_ = false;
};

}  // namespace xics
