#pragma once

#include <cstddef>
#include <cstdint>

// Every bound on what a user, a file or a peer can make the node hold. docs/operator/limits.md lists them.
namespace xics::limits {

constexpr std::size_t kib = 1024;
constexpr std::size_t mib = 1024 * kib;

constexpr std::size_t name_bytes = 255;
constexpr std::size_t text_bytes = 1 * mib;
constexpr std::size_t fields_per_layer = 500;
constexpr std::size_t vertices = 500'000;
constexpr std::size_t json_depth = 64;

// One feature as JSON, in a request or a file.
constexpr std::size_t feature_bytes = 24 * mib;
// One edit as stored.
constexpr std::size_t revision_bytes = 12 * mib;
// A feature's values together, which every message repeats.
constexpr std::size_t feature_text_bytes = 4 * mib;
// One SIP4D-ZIP message between nodes.
constexpr std::size_t message_bytes = 96 * mib;
constexpr std::size_t frame_bytes = 8 * mib;

constexpr std::uint64_t attachment_bytes = 512ULL * mib;
constexpr std::uint64_t import_bytes = 2048ULL * mib;
constexpr std::uint64_t zip_member_bytes = 2560ULL * mib;
constexpr std::size_t zip_members = 20'000;
// Attachments stop here, so that records still have room.
constexpr std::uint64_t disk_reserve_bytes = 128ULL * mib;

// Larger pictures are kept, but get no thumbnail. A JPEG is decoded at an eighth of its size.
constexpr std::uint64_t picture_bytes = 64ULL * mib;
constexpr std::int64_t jpeg_pixels = 110'000'000;
constexpr std::int64_t picture_pixels = 30'000'000;

// A report's xlsx template: as a file, and unpacked.
constexpr std::uint64_t template_bytes = 16ULL * mib;
constexpr std::uint64_t template_expanded_bytes = 64ULL * mib;
constexpr std::size_t template_placeholders = 5'000;
constexpr std::size_t timeline_columns = 200;
constexpr std::size_t timeline_rows = 1'000;

constexpr int failed_sign_ins_per_minute = 10;
constexpr std::size_t sync_connections = 1000;
constexpr std::size_t request_header_bytes = 32 * kib;
// The most that someone who may not edit can send.
constexpr std::size_t small_request_bytes = 64 * kib;
constexpr std::size_t page_features = 10'000;
constexpr std::size_t http_connections = 900;
constexpr std::size_t event_backlog_bytes = 1 * mib;

// An accepted feature must always fit a message, or it could never leave the box: its text at worst escaped
// sixfold, its coordinates as text, and one revision that carries its own values.
static_assert(6 * feature_text_bytes + 64 * vertices + revision_bytes < message_bytes);
static_assert(16 * vertices + text_bytes < revision_bytes);

}  // namespace xics::limits
