#pragma once

#include <atomic>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "storage/base/file.hpp"
#include "storage/model/value.hpp"

struct sqlite3;
struct sqlite3_stmt;

// A thin layer over SQLite that throws Error. One thread at a time.
namespace xics {

struct BlobView {
  std::string_view bytes;
};

// One use of a prepared statement. Text and blobs are bound without a copy, so they must outlive the last step.
class Statement {
 public:
  // Finalises the statement at the end when it is `owned`, and otherwise resets it.
  Statement(sqlite3_stmt* handle, bool owned) : handle_{handle}, owned_{owned} {}
  Statement(Statement&& other) noexcept;
  ~Statement();

  // Each binds the next parameter.
  Statement& bind(std::int64_t value);
  Statement& bind(double value);
  Statement& bind(std::string_view text);
  Statement& bind(BlobView blob);
  Statement& bind(std::nullptr_t);
  // Not for a geometry.
  Statement& bind_value(const Value& value);

  // True while there is a row.
  bool step();

  [[nodiscard]] bool is_null(int column) const;
  [[nodiscard]] bool is_integer(int column) const;
  [[nodiscard]] std::int64_t integer(int column) const;
  [[nodiscard]] double number(int column) const;
  // Text or blob, valid until the next step.
  [[nodiscard]] std::string_view bytes(int column) const;
  [[nodiscard]] std::string text(int column) const { return std::string{bytes(column)}; }

 private:
  Statement& bound(int result);
  sqlite3_stmt* handle_;
  bool owned_;
  int parameters_ = 0;
};

class Database {
 public:
  enum class Access { read, write, create };
  Database(const Path& file, Access access);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  // Several statements, without parameters.
  void execute(const std::string& sql);

  // Prepared once and kept. The same SQL cannot be in use twice at a time.
  template <typename... Args>
  Statement query(std::string_view sql, const Args&... args) {
    Statement statement{cached(sql), false};
    (statement.bind(args), ...);
    return statement;
  }
  template <typename... Args>
  void run(std::string_view sql, const Args&... args) {
    query(sql, args...).step();
  }
  // The first column of the first row, or 0.
  template <typename... Args>
  std::int64_t integer(std::string_view sql, const Args&... args) {
    Statement statement = query(sql, args...);
    return statement.step() ? statement.integer(0) : 0;
  }
  // For SQL that varies with a request, which is not worth keeping.
  Statement query_once(std::string_view sql);
  // For hot loops: saves looking the SQL up each time. Valid until forget_statements().
  sqlite3_stmt* cached(std::string_view sql);
  void forget_statements();

  [[nodiscard]] std::int64_t last_row_id() const;
  [[nodiscard]] bool in_transaction() const;
  void load_extension(const char* name);
  void release_memory();
  [[nodiscard]] sqlite3* handle() const { return handle_; }

 private:
  sqlite3_stmt* prepare(std::string_view sql);
  sqlite3* handle_ = nullptr;
  std::map<std::string, sqlite3_stmt*, std::less<>> statements_;
};

// Set wherever it happens, since the request or link that meets the damage can only fail.
std::atomic<bool>& sqlite_met_damage();

// The only way that a name enters SQL.
std::string sql_identifier(std::string_view name);

}  // namespace xics
