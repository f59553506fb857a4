#pragma once

#include <optional>
#include <stop_token>
#include <string>
#include <vector>

struct pg_conn;

namespace xics::postgis {

// One connection to PostgreSQL, for one thread. No call waits for ever: each throws Errc::unavailable when the server
// refuses, falls silent, or `stop` is asked for. Messages never quote the connection string or a row.
class Session {
 public:
  // Throws if libpq is not installed, or cannot read the string.
  static void check(const std::string& conninfo);

  Session(const std::string& conninfo, std::stop_token stop);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  // Values are in PostgreSQL's text forms.
  using Row = std::vector<std::optional<std::string>>;
  // With no parameters it may be several statements; the rows are those of the last.
  std::vector<Row> run(const std::string& sql, const std::vector<std::string>& parameters = {});
  // COPY … FROM STDIN, with any number of pieces in its text format between the two.
  void begin_copy(const std::string& sql);
  void copy(std::string_view rows);
  void end_copy();

 private:
  void connect();
  void wait_for(short events);
  void flush();
  // Until the statements have ended, or one waits for the data of a COPY.
  std::vector<Row> read_results();
  [[noreturn]] void fail_as_libpq_says();

  pg_conn* connection_;
  std::stop_token stop_;
};

// Quoted.
std::string identifier(std::string_view name);

}  // namespace xics::postgis
