#include "daemon/connectors/postgis/session.hpp"

#include <dlfcn.h>
#include <libpq-fe.h>
#include <poll.h>

#include <array>
#include <chrono>
#include <memory>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics::postgis {
namespace {

constexpr std::chrono::seconds longest_silence{90};

void* libpq_function(const char* name) {
  static void* const library = dlopen("libpq.so.5", RTLD_NOW);
  void* found = library != nullptr ? dlsym(library, name) : nullptr;
  if (found == nullptr) fail(Errc::unavailable, "--postgis needs libpq. Install the package libpq5");
  return found;
}

// Calls libpq without linking it.
#define LIBPQ(function) (reinterpret_cast<decltype(&(function))>(libpq_function(#function)))

std::string first_line(const char* message) {
  const std::string_view text = message != nullptr ? message : "";
  return std::string{trimmed(text.substr(0, text.find('\n')))};
}

}  // namespace

void Session::check(const std::string& conninfo) {
  PQconninfoOption* options = LIBPQ(PQconninfoParse)(conninfo.c_str(), nullptr);
  if (options == nullptr)
    fail(
        Errc::invalid,
        R"(--postgis must be a connection string such as "host=db.example dbname=xics" or postgresql://db.example/xics)");
  LIBPQ(PQconninfoFree)(options);
}

Session::Session(const std::string& conninfo, std::stop_token stop) : stop_{std::move(stop)} {
  const std::array<const char*, 4> names{"fallback_application_name", "dbname", "client_encoding", nullptr};
  const std::array<const char*, 4> values{"xics", conninfo.c_str(), "UTF8", nullptr};
  connection_ = LIBPQ(PQconnectStartParams)(names.data(), values.data(), 1);
  try {
    connect();
  } catch (const Error&) {
    LIBPQ(PQfinish)(connection_);
    throw;
  }
}

Session::~Session() { LIBPQ(PQfinish)(connection_); }

void Session::connect() {
  if (LIBPQ(PQstatus)(connection_) == CONNECTION_BAD) fail_as_libpq_says();
  LIBPQ(PQsetNoticeProcessor)
  (
      connection_, [](void*, const char*) {}, nullptr);
  for (auto state = PGRES_POLLING_WRITING; state != PGRES_POLLING_OK; state = LIBPQ(PQconnectPoll)(connection_)) {
    if (state == PGRES_POLLING_FAILED) fail_as_libpq_says();
    wait_for(state == PGRES_POLLING_READING ? POLLIN : POLLOUT);
  }
  LIBPQ(PQsetnonblocking)(connection_, 1);
  // A hub that vanishes in the middle of a transaction must not lock out the others.
  run("SET idle_in_transaction_session_timeout = '60s'; SET bytea_output = hex; SET standard_conforming_strings = on; "
      "SET default_transaction_isolation = 'read committed'");
}

void Session::fail_as_libpq_says() { fail(Errc::unavailable, "{}", first_line(LIBPQ(PQerrorMessage)(connection_))); }

void Session::wait_for(short events) {
  constexpr int glance_ms = 100;
  pollfd socket{LIBPQ(PQsocket)(connection_), events, 0};
  if (socket.fd < 0) fail_as_libpq_says();
  const auto deadline = std::chrono::steady_clock::now() + longest_silence;
  do {
    if (stop_.stop_requested()) fail(Errc::unavailable, "the node is stopping");
    if (std::chrono::steady_clock::now() > deadline)
      fail(Errc::unavailable, "the server has not answered for {} s", longest_silence.count());
  } while (::poll(&socket, 1, glance_ms) <= 0);
}

void Session::flush() {
  while (const int state = LIBPQ(PQflush)(connection_)) {
    if (state < 0) fail_as_libpq_says();
    wait_for(POLLIN | POLLOUT);
    if (LIBPQ(PQconsumeInput)(connection_) == 0) fail_as_libpq_says();
  }
}

std::vector<Session::Row> Session::read_results() {
  flush();
  const auto is_null = LIBPQ(PQgetisnull);
  const auto value = LIBPQ(PQgetvalue);
  for (std::vector<Row> rows;;) {
    while (LIBPQ(PQisBusy)(connection_) != 0) {
      wait_for(POLLIN);
      if (LIBPQ(PQconsumeInput)(connection_) == 0) fail_as_libpq_says();
    }
    const std::unique_ptr<PGresult, void (*)(PGresult*)> result{LIBPQ(PQgetResult)(connection_), LIBPQ(PQclear)};
    if (!result || LIBPQ(PQresultStatus)(result.get()) == PGRES_COPY_IN) return rows;
    if (LIBPQ(PQresultStatus)(result.get()) == PGRES_FATAL_ERROR) {
      const char* primary = LIBPQ(PQresultErrorField)(result.get(), PG_DIAG_MESSAGE_PRIMARY);
      if (primary == nullptr) fail_as_libpq_says();
      fail(Errc::unavailable, "{}", first_line(primary));
    }
    const int columns = LIBPQ(PQnfields)(result.get());
    rows.assign(static_cast<std::size_t>(LIBPQ(PQntuples)(result.get())), {});
    for (int row = 0; row < std::ssize(rows); ++row)
      for (int column = 0; column < columns; ++column) {
        std::optional<std::string>& cell = rows[static_cast<std::size_t>(row)].emplace_back();
        if (is_null(result.get(), row, column) == 0) cell = value(result.get(), row, column);
      }
  }
}

std::vector<Session::Row> Session::run(const std::string& sql, const std::vector<std::string>& parameters) {
  std::vector<const char*> values;
  values.reserve(parameters.size());
  for (const std::string& each : parameters) values.push_back(each.c_str());
  const int sent = values.empty() ? LIBPQ(PQsendQuery)(connection_, sql.c_str())
                                  : LIBPQ(PQsendQueryParams)(connection_, sql.c_str(), static_cast<int>(values.size()),
                                                             nullptr, values.data(), nullptr, nullptr, 0);
  if (sent == 0) fail_as_libpq_says();
  return read_results();
}

void Session::begin_copy(const std::string& sql) { run(sql); }

void Session::copy(std::string_view rows) {
  if (LIBPQ(PQputCopyData)(connection_, rows.data(), static_cast<int>(rows.size())) != 1) fail_as_libpq_says();
  flush();
}

void Session::end_copy() {
  if (LIBPQ(PQputCopyEnd)(connection_, nullptr) != 1) fail_as_libpq_says();
  read_results();
}

std::string identifier(std::string_view name) {
  std::string quoted = "\"";
  for (const char each : name) quoted.append(each == '"' ? 2 : 1, each);
  return quoted + '"';
}

}  // namespace xics::postgis
