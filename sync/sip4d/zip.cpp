#include "sync/sip4d/zip.hpp"

#include <zip.h>

#include <algorithm>
#include <ctime>
#include <memory>

#include "storage/base/charset.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

using OwnedArchive = std::unique_ptr<zip_t, decltype(&zip_discard)>;
using OwnedSource = std::unique_ptr<zip_source_t, decltype(&zip_source_free)>;

[[noreturn]] void fail_to_write_zip(zip_t* archive) {
  const bool full = zip_error_code_system(zip_get_error(archive)) == ENOSPC;
  fail(full ? Errc::disk_full : Errc::io, "cannot write the ZIP: {}", zip_strerror(archive));
}

// ZIP keeps wall-clock times, so this is the same 2000-01-01 in every zone.
std::time_t fixed_member_time() {
  static const std::time_t time = [] {
    std::tm wall{};
    wall.tm_year = 100;
    wall.tm_mday = 1;
    wall.tm_isdst = -1;
    return std::mktime(&wall);
  }();
  return time;
}

// Japanese Windows writes names in CP932, where a backslash can also be the second byte of a character such as ソ.
std::string member_name(const std::string& raw) {
  std::string name = is_utf8(raw) ? raw : decoded(raw, "CP932").value_or(raw);
  std::replace(name.begin(), name.end(), '\\', '/');
  return name;
}

}  // namespace

ZipReader::ZipReader(const File& file) {
  // By descriptor, because the file may have no name left, or one that this user cannot open.
  struct Cursor {
    const File* file;
    std::uint64_t size;
    std::uint64_t offset = 0;
    zip_error_t error{};
  };
  const auto serve = [](void* state, void* data, zip_uint64_t length, zip_source_cmd_t command) -> zip_int64_t {
    auto* cursor = static_cast<Cursor*>(state);
    switch (command) {
      case ZIP_SOURCE_READ:
        try {
          const std::size_t count =
              cursor->file->read_into(static_cast<char*>(data), static_cast<std::size_t>(length), cursor->offset);
          cursor->offset += count;
          return static_cast<zip_int64_t>(count);
        } catch (const Error&) {
          zip_error_set(&cursor->error, ZIP_ER_READ, EIO);
          return -1;
        }
      case ZIP_SOURCE_SEEK: {
        const zip_int64_t offset =
            zip_source_seek_compute_offset(cursor->offset, cursor->size, data, length, &cursor->error);
        if (offset >= 0) cursor->offset = static_cast<std::uint64_t>(offset);
        return offset < 0 ? -1 : 0;
      }
      case ZIP_SOURCE_TELL:
        return static_cast<zip_int64_t>(cursor->offset);
      case ZIP_SOURCE_STAT: {
        auto* status = static_cast<zip_stat_t*>(data);
        zip_stat_init(status);
        status->size = cursor->size;
        status->valid = ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
      }
      case ZIP_SOURCE_ERROR:
        return zip_error_to_data(&cursor->error, data, length);
      case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
      case ZIP_SOURCE_FREE:
        delete cursor;
        return 0;
      default:
        return 0;
    }
  };
  list_members(zip_source_function_create(serve, new Cursor{&file, file.size()}, nullptr));
}

ZipReader::ZipReader(std::string_view bytes) {
  list_members(zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr));
}

void ZipReader::list_members(zip_source_t* source) {
  zip_error_t error;
  zip_error_init(&error);
  OwnedArchive archive{zip_open_from_source(source, ZIP_RDONLY, &error), &zip_discard};
  if (!archive) {
    const std::string cause = zip_error_strerror(&error);
    zip_error_fini(&error);
    zip_source_free(source);
    fail(Errc::invalid, "this is not a whole ZIP file; it may have been cut short ({})", cause);
  }
  const auto count = static_cast<std::uint64_t>(zip_get_num_entries(archive.get(), 0));
  if (count > limits::zip_members)
    fail(Errc::too_large, "the ZIP has {} members; the limit is {}", grouped(count), grouped(limits::zip_members));
  std::uint64_t total = 0;
  for (std::uint64_t index = 0; index < count; ++index) {
    zip_stat_t status;
    if (zip_stat_index(archive.get(), index, ZIP_FL_ENC_RAW, &status) != 0)
      fail(Errc::invalid, "the ZIP is damaged: {}", zip_strerror(archive.get()));
    if (status.size > limits::zip_member_bytes || (total += status.size) > 2 * limits::zip_member_bytes)
      fail(Errc::too_large, "the ZIP member {} expands to {}; the limit is {}, and twice that for all members",
           shown(status.name), byte_size(status.size), byte_size(limits::zip_member_bytes));
    if (std::string name = member_name(status.name); !name.ends_with('/'))
      members_.push_back({std::move(name), status.size, index});
  }
  archive_ = archive.release();
}

ZipReader::~ZipReader() { zip_discard(archive_); }

const ZipReader::Member* ZipReader::find(std::string_view name) const {
  const auto found =
      std::find_if(members_.begin(), members_.end(), [&](const Member& each) { return each.name == name; });
  return found == members_.end() ? nullptr : &*found;
}

ByteSource ZipReader::open(const Member& member) const {
  zip_file_t* opened = zip_fopen_index(archive_, member.index, 0);
  if (opened == nullptr)
    fail(Errc::invalid, "cannot read the ZIP member {}: {}", shown(member.name), zip_strerror(archive_));
  return [file = std::shared_ptr<zip_file_t>{opened, &zip_fclose}, name = member.name, left = member.size](
             char* buffer, std::size_t capacity) mutable {
    const zip_int64_t count = zip_fread(file.get(), buffer, capacity);
    if (count < 0) fail(Errc::invalid, "the ZIP member {} is damaged: {}", shown(name), zip_file_strerror(file.get()));
    if (static_cast<std::uint64_t>(count) > left)
      fail(Errc::invalid, "the ZIP member {} is larger than the ZIP says", shown(name));
    left -= static_cast<std::uint64_t>(count);
    return static_cast<std::size_t>(count);
  };
}

std::string ZipReader::read(const Member& member, std::uint64_t most_bytes) const {
  if (member.size > most_bytes)
    fail(Errc::too_large, "the ZIP member {} has {}; the limit is {}", shown(member.name), byte_size(member.size),
         byte_size(most_bytes));
  // One byte more, so that the reading reaches the end, where the checksum is compared.
  std::string bytes(static_cast<std::size_t>(member.size) + 1, '\0');
  const ByteSource source = open(member);
  std::size_t filled = 0;
  while (const std::size_t count = source(bytes.data() + filled, bytes.size() - filled)) filled += count;
  bytes.resize(filled);
  return bytes;
}

void ZipWriter::add(std::string name, std::string bytes, Packing packing) {
  members_.push_back({std::move(name), std::move(bytes), {}, packing});
}

void ZipWriter::add_file(std::string name, Path file, Packing packing) {
  members_.push_back({std::move(name), {}, std::move(file), packing});
}

void ZipWriter::fill_and_close(zip_t* archive) const {
  constexpr zip_uint32_t deflate_level = 4;
  constexpr zip_uint32_t ordinary_file = 0100644U << 16;
  if (archive == nullptr) fail(Errc::io, "cannot start a ZIP file");
  OwnedArchive owner{archive, &zip_discard};
  for (const Pending& member : members_) {
    zip_source_t* source = member.file.empty() ? zip_source_buffer(archive, member.bytes.data(), member.bytes.size(), 0)
                                               : zip_source_file(archive, member.file.c_str(), 0, -1);
    const zip_int64_t added =
        source != nullptr ? zip_file_add(archive, member.name.c_str(), source, ZIP_FL_ENC_UTF_8) : -1;
    if (added < 0) {
      zip_source_free(source);
      fail_to_write_zip(archive);
    }
    const auto index = static_cast<zip_uint64_t>(added);
    const bool stored = member.packing == Packing::stored;
    zip_set_file_compression(archive, index, stored ? ZIP_CM_STORE : ZIP_CM_DEFLATE, stored ? 0 : deflate_level);
    zip_file_set_mtime(archive, index, fixed_member_time(), 0);
    zip_file_set_external_attributes(archive, index, 0, ZIP_OPSYS_UNIX, ordinary_file);
  }
  if (zip_close(archive) != 0) fail_to_write_zip(archive);
  static_cast<void>(owner.release());
}

std::string ZipWriter::to_bytes() const {
  const OwnedSource buffer{zip_source_buffer_create(nullptr, 0, 0, nullptr), &zip_source_free};
  zip_source_keep(buffer.get());
  fill_and_close(zip_open_from_source(buffer.get(), ZIP_TRUNCATE, nullptr));
  zip_stat_t status;
  if (zip_source_stat(buffer.get(), &status) != 0 || zip_source_open(buffer.get()) != 0)
    fail(Errc::io, "cannot read back a ZIP");
  std::string bytes(static_cast<std::size_t>(status.size), '\0');
  zip_source_read(buffer.get(), bytes.data(), bytes.size());
  zip_source_close(buffer.get());
  return bytes;
}

void ZipWriter::write_to(const Path& file) const {
  fill_and_close(zip_open(file.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr));
}

}  // namespace xics
