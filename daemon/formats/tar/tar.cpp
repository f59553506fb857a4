#include "daemon/formats/tar/tar.hpp"

#include <charconv>
#include <numeric>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::size_t tar_block = 512;
constexpr std::size_t name_size = 100;
constexpr std::size_t size_offset = 124;
constexpr std::size_t checksum_offset = 148;

std::size_t padding_after(std::uint64_t size) {
  return static_cast<std::size_t>((tar_block - size % tar_block) % tar_block);
}

unsigned checksum_of(std::string header) {
  header.replace(checksum_offset, 8, 8, ' ');
  return std::accumulate(header.begin(), header.end(), 0U,
                         [](unsigned sum, char c) { return sum + static_cast<unsigned char>(c); });
}

std::uint64_t octal_at(const std::string& header, std::size_t offset) {
  std::uint64_t value = 0;
  std::from_chars(header.data() + offset, header.data() + offset + 12, value, 8);
  return value;
}

}  // namespace

void write_tar_member(const ByteSink& sink, const std::string& name, std::uint64_t size, const ByteSource& content) {
  if (size >> 33 != 0) fail(Errc::too_large, "{} has {}, and a backup's member can have 8 GiB", name, byte_size(size));
  std::string header(tar_block, '\0');
  const auto put = [&](std::size_t offset, const std::string& text) { header.replace(offset, text.size(), text); };
  put(0, name.substr(0, name_size));
  put(name_size, "0000600");
  put(size_offset, fmt::format("{:011o}", size));
  put(156, "0");
  put(257, "ustar");
  put(263, "00");
  put(checksum_offset, fmt::format("{:06o}", checksum_of(header)));
  sink(header);
  copy_stream(content, sink);
  sink(std::string(padding_after(size), '\0'));
}

void write_tar_end(const ByteSink& sink) { sink(std::string(2 * tar_block, '\0')); }

std::optional<TarReader::Member> TarReader::next() {
  const std::string header = file_.read_at(offset_, tar_block);
  if (header == std::string(tar_block, '\0')) return std::nullopt;
  const bool sound = header.size() == tar_block && octal_at(header, checksum_offset) == checksum_of(header);
  if (!sound && offset_ == 0) fail(Errc::invalid, "this is not a file made by `xics backup`");
  const std::uint64_t start = offset_ + tar_block;
  const std::uint64_t size = sound ? octal_at(header, size_offset) : 0;
  if (!sound || start + size > file_.size())
    fail(Errc::invalid, "it is cut short or damaged after byte {}", grouped(offset_));
  offset_ = start + size + padding_after(size);
  const auto content = [&file = file_, at = start, end = start + size](char* buffer, std::size_t capacity) mutable {
    const std::size_t count =
        file.read_into(buffer, static_cast<std::size_t>(std::min<std::uint64_t>(capacity, end - at)), at);
    at += count;
    return count;
  };
  return Member{header.substr(0, std::min(header.find('\0'), name_size)), size, content};
}

}  // namespace xics
