#include "storage/db/seal.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <span>

#include "storage/base/error.hpp"

namespace xics {
namespace {

void sql_seal(sqlite3_context* context, int count, sqlite3_value** arguments) {
  ByteWriter record;
  for (sqlite3_value* value : std::span{arguments, static_cast<std::size_t>(count)}) {
    if (sqlite3_value_type(value) == SQLITE_INTEGER) {
      add_to_record(record, static_cast<std::int64_t>(sqlite3_value_int64(value)));
    } else {
      const auto* data = static_cast<const char*>(sqlite3_value_blob(value));
      add_to_record(record, std::string_view{data, static_cast<std::size_t>(sqlite3_value_bytes(value))});
    }
  }
  sqlite3_result_int64(context, seal_of(record.bytes()));
}

std::string damaged_row_of(std::string_view table) { return fmt::format("a row of the table {} is damaged", table); }

}  // namespace

void define_seal_function(Database& database) {
  sqlite3_create_function(database.handle(), "xics_seal", -1, SQLITE_UTF8 | SQLITE_DETERMINISTIC, nullptr, &sql_seal,
                          nullptr, nullptr);
}

std::optional<Inspector::Opened> Inspector::open(const Statement& row, int values) const {
  ByteWriter record;
  for (int column = 0; column < values; ++column)
    row.is_integer(column) ? add_to_record(record, row.integer(column)) : add_to_record(record, row.bytes(column));
  Opened opened{record.take()};
  if (unsealed_) return opened;
  if (!row.is_integer(values)) return std::nullopt;
  const auto checksum = static_cast<std::uint32_t>(row.integer(values));
  opened.corrected = checksum_of(opened.record) != checksum;
  if (opened.corrected && !undo_flipped_bit(opened.record, checksum)) return std::nullopt;
  return opened;
}

std::optional<std::string> Inspector::open_structure(const Statement& row, int values, std::string_view table) {
  std::optional<Opened> opened = open(row, values);
  if (!opened || opened->corrected) found_in_structure(damaged_row_of(table));
  return opened ? std::optional{std::move(opened->record)} : std::nullopt;
}

std::string Inspector::require(const Statement& row, int values, std::string_view table) {
  std::optional<std::string> record = open_structure(row, values, table);
  if (!record) throw Error{Errc::damaged, damaged_row_of(table)};
  return std::move(*record);
}

void Inspector::keep(std::string finding) {
  constexpr std::size_t most_kept = 100;
  ++count_;
  if (findings_.size() < most_kept && std::find(findings_.begin(), findings_.end(), finding) == findings_.end())
    findings_.push_back(std::move(finding));
}

void Inspector::found_in_feature(const LayerKey& layer, Uuid id, std::string_view what) {
  keep(fmt::format("{} layer {}, feature {}: {}", name_of(layer.mode), layer.id, id.text(), what));
  if (log_ != nullptr) log_->note_feature(layer, id);
}

void Inspector::found_in_structure(const std::string& what) {
  keep(what);
  if (log_ != nullptr) log_->note_structure(what);
}

void Inspector::found_unguarded() {
  keep("another program has removed the triggers that keep it from writing");
  if (log_ != nullptr) log_->note_unguarded();
}

}  // namespace xics
