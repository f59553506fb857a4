#include "daemon/formats/xls/container.hpp"

#include "storage/base/charset.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics::xls {
namespace {

constexpr std::uint32_t first_special_sector = 0xFFFF'FFFA;

template <typename Number>
Number number_at(std::string_view bytes, std::uint64_t offset) {
  if (offset + sizeof(Number) > bytes.size()) refuse_damage();
  return ByteReader{bytes.substr(static_cast<std::size_t>(offset))}.fixed<Number>();
}

// Equal pieces of some bytes, and a table that says which piece follows which.
struct Sectors {
  std::string_view bytes;
  std::size_t size;
  std::string table{};

  [[nodiscard]] std::string_view at(std::uint32_t sector) const {
    if (std::uint64_t{sector} * size >= bytes.size()) refuse_damage();
    return bytes.substr(sector * size, size);
  }

  [[nodiscard]] std::string chain(std::uint32_t sector) const {
    std::string all;
    for (; sector < first_special_sector; sector = number_at<std::uint32_t>(table, 4ULL * sector)) {
      // A chain that is longer than the file goes in a circle.
      if (all.size() > bytes.size()) refuse_damage();
      all += at(sector);
    }
    return all;
  }
};

// Where the members of a compound file's header and directory lie.
constexpr std::size_t sector_shift_at = 30;
constexpr std::size_t table_sectors_at = 44;
constexpr std::size_t directory_at = 48;
constexpr std::size_t small_table_at = 60;
constexpr std::size_t more_table_sectors_at = 68;
constexpr std::size_t first_table_sectors_at = 76;
constexpr std::size_t header_bytes = 512;
constexpr std::size_t entry_bytes = 128;
constexpr std::size_t entry_name_bytes_at = 64;
constexpr std::size_t entry_sector_at = 116;
constexpr std::size_t entry_size_at = 120;

Sectors sectors_of(std::string_view file) {
  const auto shift = number_at<std::uint16_t>(file, sector_shift_at);
  if ((shift != 9 && shift != 12) || file.size() < (std::size_t{1} << shift)) refuse_damage();
  Sectors sectors{file.substr(std::size_t{1} << shift), std::size_t{1} << shift};
  const auto count = number_at<std::uint32_t>(file, table_sectors_at);
  if (count > file.size() / sectors.size) refuse_damage();
  std::string listed{file.substr(first_table_sectors_at, header_bytes - first_table_sectors_at)};
  for (auto next = number_at<std::uint32_t>(file, more_table_sectors_at); listed.size() < 4ULL * count;) {
    const std::string_view more = sectors.at(next);
    next = number_at<std::uint32_t>(more, sectors.size - 4);
    listed += more.substr(0, sectors.size - 4);
  }
  for (std::uint32_t index = 0; index < count; ++index)
    sectors.table += sectors.at(number_at<std::uint32_t>(listed, 4ULL * index));
  return sectors;
}

}  // namespace

void refuse_damage() { fail(Errc::invalid, "the workbook is damaged or was cut short. Save it as .xlsx or CSV"); }

std::optional<std::string> stream_named(std::string_view file, std::string_view name) {
  constexpr std::size_t small_sector_bytes = 64;
  constexpr std::uint32_t smallest_large_stream = 4096;
  const Sectors sectors = sectors_of(file);
  const std::string directory = sectors.chain(number_at<std::uint32_t>(file, directory_at));
  for (std::size_t at = 0; at + entry_bytes <= directory.size(); at += entry_bytes) {
    const std::string_view entry = std::string_view{directory}.substr(at, entry_bytes);
    if (number_at<std::uint16_t>(entry, entry_name_bytes_at) != 2 * (name.size() + 1) ||
        ascii_lower(decoded(entry.substr(0, 2 * name.size()), "UTF-16LE").value_or("")) != ascii_lower(name))
      continue;
    const auto size = number_at<std::uint32_t>(entry, entry_size_at);
    const auto first = number_at<std::uint32_t>(entry, entry_sector_at);
    std::string stream;
    if (size >= smallest_large_stream) {
      stream = sectors.chain(first);
    } else {
      // Small streams lie together in the stream of the first entry.
      const std::string all_small = sectors.chain(number_at<std::uint32_t>(directory, entry_sector_at));
      stream =
          Sectors{all_small, small_sector_bytes, sectors.chain(number_at<std::uint32_t>(file, small_table_at))}.chain(
              first);
    }
    if (stream.size() < size) refuse_damage();
    stream.resize(size);
    return stream;
  }
  return std::nullopt;
}

BiffRecord::BiffRecord(std::string_view& stream) : type{number_at<std::uint16_t>(stream, 0)} {
  constexpr std::uint16_t continuation = 0x3C;
  do {
    const std::size_t size = number_at<std::uint16_t>(stream, 2);
    if (stream.size() < 4 + size) refuse_damage();
    pieces_.push_back(stream.substr(4, size));
    stream.remove_prefix(4 + size);
  } while (stream.size() >= 4 && number_at<std::uint16_t>(stream, 0) == continuation);
}

bool BiffRecord::reach_more() {
  const std::size_t before = piece_;
  while (pieces_[piece_].empty())
    if (++piece_ == pieces_.size()) refuse_damage();
  return piece_ != before;
}

std::size_t BiffRecord::bytes_left() const {
  std::size_t count = 0;
  for (const std::string_view piece : pieces_) count += piece.size();
  return count;
}

std::string BiffRecord::bytes(std::size_t count) {
  std::string all;
  while (all.size() < count) {
    reach_more();
    const std::string_view part = pieces_[piece_].substr(0, count - all.size());
    all += part;
    pieces_[piece_].remove_prefix(part.size());
  }
  return all;
}

std::string BiffRecord::text(std::size_t characters) {
  constexpr unsigned is_wide = 1;
  constexpr unsigned has_furigana = 4;
  constexpr unsigned has_fonts = 8;
  unsigned flags = take<std::uint8_t>();
  const std::size_t font_bytes = (flags & has_fonts) != 0 ? 4U * take<std::uint16_t>() : 0;
  const std::size_t furigana_bytes = (flags & has_furigana) != 0 ? take<std::uint32_t>() : 0;
  std::string utf16;
  while (utf16.size() < 2 * characters) {
    // Each piece says again how wide its characters are.
    if (reach_more()) flags = take<std::uint8_t>();
    utf16 += (flags & is_wide) != 0 ? bytes(2) : bytes(1) + '\0';
  }
  bytes(font_bytes);
  bytes(furigana_bytes);
  auto text = decoded(utf16, "UTF-16LE");
  if (!text) refuse_damage();
  return std::move(*text);
}

}  // namespace xics::xls
