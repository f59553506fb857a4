#include "storage/db/sqlite.hpp"

#include <sqlite3.h>

#include <utility>

#include "storage/base/error.hpp"

namespace xics {
namespace {

[[noreturn]] void fail_in_sqlite(sqlite3* handle) {
  const char* name = sqlite3_db_filename(handle, "main");
  const std::string file = name != nullptr ? name : "the database";
  const bool no_space = sqlite3_errcode(handle) == SQLITE_IOERR && sqlite3_system_errno(handle) == ENOSPC;
  switch (no_space ? SQLITE_FULL : sqlite3_errcode(handle)) {
    case SQLITE_FULL:
      fail(Errc::disk_full, "the disk that holds {} is full. Nothing changed; free some space and try again", file);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      sqlite_met_damage() = true;
      fail(Errc::damaged, "{} is damaged: {}", file, sqlite3_errmsg(handle));
    default:
      fail(Errc::io, "{}: {}", file, sqlite3_errmsg(handle));
  }
}

void configure_sqlite_once() {
  // Counting memory takes a process-wide lock in every allocation.
  [[maybe_unused]] static const int result = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
}

// SQLite takes a null pointer for NULL, even with a length of zero.
const char* never_null(std::string_view bytes) { return bytes.empty() ? "" : bytes.data(); }

}  // namespace

Statement::Statement(Statement&& other) noexcept
    : handle_{std::exchange(other.handle_, nullptr)}, owned_{other.owned_}, parameters_{other.parameters_} {}

Statement::~Statement() {
  if (owned_)
    sqlite3_finalize(handle_);
  else
    sqlite3_reset(handle_);
}

Statement& Statement::bound(int result) {
  if (result != SQLITE_OK) fail_in_sqlite(sqlite3_db_handle(handle_));
  return *this;
}

Statement& Statement::bind(std::int64_t value) { return bound(sqlite3_bind_int64(handle_, ++parameters_, value)); }

Statement& Statement::bind(double value) { return bound(sqlite3_bind_double(handle_, ++parameters_, value)); }

Statement& Statement::bind(std::string_view text) {
  return bound(sqlite3_bind_text64(handle_, ++parameters_, never_null(text), text.size(), SQLITE_STATIC, SQLITE_UTF8));
}

Statement& Statement::bind(BlobView blob) {
  return bound(sqlite3_bind_blob64(handle_, ++parameters_, never_null(blob.bytes), blob.bytes.size(), SQLITE_STATIC));
}

Statement& Statement::bind(std::nullptr_t) { return bound(sqlite3_bind_null(handle_, ++parameters_)); }

Statement& Statement::bind_value(const Value& value) {
  if (value.text() != nullptr) return bind(*value.text());
  if (value.integer() != nullptr) return bind(*value.integer());
  if (value.number() != nullptr) return bind(*value.number());
  if (value.flag() != nullptr) return bind(std::int64_t{*value.flag() ? 1 : 0});
  return bind(nullptr);
}

bool Statement::step() {
  const int result = sqlite3_step(handle_);
  if (result != SQLITE_ROW && result != SQLITE_DONE) fail_in_sqlite(sqlite3_db_handle(handle_));
  return result == SQLITE_ROW;
}

bool Statement::is_null(int column) const { return sqlite3_column_type(handle_, column) == SQLITE_NULL; }

bool Statement::is_integer(int column) const { return sqlite3_column_type(handle_, column) == SQLITE_INTEGER; }

std::int64_t Statement::integer(int column) const { return sqlite3_column_int64(handle_, column); }

double Statement::number(int column) const { return sqlite3_column_double(handle_, column); }

std::string_view Statement::bytes(int column) const {
  const auto* data = static_cast<const char*>(sqlite3_column_blob(handle_, column));
  return {data, static_cast<std::size_t>(sqlite3_column_bytes(handle_, column))};
}

Database::Database(const Path& file, Access access) {
  configure_sqlite_once();
  const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | (access == Access::create ? SQLITE_OPEN_CREATE : 0);
  if (const int result = sqlite3_open_v2(std::filesystem::absolute(file).c_str(), &handle_, flags, nullptr);
      result != SQLITE_OK) {
    sqlite3_close(handle_);
    fail(Errc::io, "cannot open {}: {}", file.string(), sqlite3_errstr(result));
  }
  // Outside readers such as QGIS can hold a lock for a moment.
  sqlite3_busy_timeout(handle_, 10'000);
  // The only ones are for other programs: see guards.hpp.
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, nullptr);
  if (access == Access::read) sqlite3_exec(handle_, "PRAGMA query_only = ON", nullptr, nullptr, nullptr);
}

Database::~Database() {
  forget_statements();
  sqlite3_close(handle_);
}

void Database::execute(const std::string& sql) {
  if (sqlite3_exec(handle_, sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail_in_sqlite(handle_);
}

sqlite3_stmt* Database::prepare(std::string_view sql) {
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(handle_, sql.data(), static_cast<int>(sql.size()), &statement, nullptr) != SQLITE_OK)
    fail_in_sqlite(handle_);
  return statement;
}

sqlite3_stmt* Database::cached(std::string_view sql) {
  const auto found = statements_.find(sql);
  return found != statements_.end() ? found->second : statements_.emplace(sql, prepare(sql)).first->second;
}

void Database::forget_statements() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  statements_.clear();
}

Statement Database::query_once(std::string_view sql) { return Statement{prepare(sql), true}; }

std::int64_t Database::last_row_id() const { return sqlite3_last_insert_rowid(handle_); }

bool Database::in_transaction() const { return sqlite3_get_autocommit(handle_) == 0; }

void Database::load_extension(const char* name) {
  sqlite3_db_config(handle_, SQLITE_DBCONFIG_ENABLE_LOAD_EXTENSION, 1, nullptr);
  char* message = nullptr;
  const int result = sqlite3_load_extension(handle_, name, nullptr, &message);
  const std::unique_ptr<char, decltype(&sqlite3_free)> owner{message, &sqlite3_free};
  if (result != SQLITE_OK) fail(Errc::unavailable, "cannot load {}: {}", name, message != nullptr ? message : "");
}

void Database::release_memory() { sqlite3_db_release_memory(handle_); }

std::atomic<bool>& sqlite_met_damage() {
  static std::atomic<bool> met = false;
  return met;
}

std::string sql_identifier(std::string_view name) {
  std::string quoted = "\"";
  for (const char c : name) quoted.append(c == '"' ? 2 : 1, c == '\0' ? '_' : c);
  return quoted + '"';
}

}  // namespace xics
