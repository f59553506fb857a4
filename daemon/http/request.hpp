#pragma once

#include <map>

#include "daemon/node/accounts.hpp"
#include "daemon/node/events.hpp"
#include "storage/base/error.hpp"
#include "storage/base/file.hpp"

// Requests and answers as handlers see them, whether they came over TCP, the Unix socket, or from this process.
namespace xics {

using TextMap = std::map<std::string, std::string, std::less<>>;

struct Route;

struct Request {
  std::string method;
  // The path and query, still percent-encoded.
  std::string target;
  // By names in lower case.
  TextMap headers{};
  std::string body{};
  // The body of a route that takes a file. `spooled` is the same file when it is the server's own copy.
  std::shared_ptr<const File> upload{};
  std::shared_ptr<const TempFile> spooled{};
  // From someone who can open the data folder, and so needs no sign-in.
  bool local = false;
  bool secure = false;
  std::string client{};

  // Filled in by the router.
  TextMap parameters{};
  TextMap query{};
  User user{};
  // All that the node answers, for the route that describes them.
  const std::vector<Route>* routes = nullptr;

  // Empty when absent.
  [[nodiscard]] std::string header(std::string_view name) const;
  [[nodiscard]] std::string query_text(std::string_view name) const;
  [[nodiscard]] bool query_flag(std::string_view name) const;
  [[nodiscard]] std::optional<Stamp> query_time(std::string_view name) const;
  // An object; an empty body counts as an empty one.
  [[nodiscard]] Json json() const;
  // "http://host:port", as the client named it.
  [[nodiscard]] std::string origin() const;
  [[nodiscard]] std::string_view path() const { return std::string_view{target}.substr(0, target.find('?')); }
};

struct Response {
  int status = 200;
  TextMap headers{};
  std::string body{};
  // In place of `body`: a part of a file, or a feed that `start_feed` fills on a worker thread.
  std::shared_ptr<const File> file{};
  std::uint64_t file_offset = 0;
  std::uint64_t file_length = 0;
  std::function<void(const std::shared_ptr<Feed>&)> start_feed{};
};

Response text_response(std::string body, std::string_view media_type, int status = 200);
Response json_response(const Json& json, int status = 200);
// Honours the request's Range.
Response file_response(const Request& request, std::shared_ptr<const File> file, std::string_view media_type);
// The value of Content-Disposition for any name.
std::string disposition(std::string_view kind, std::string_view file_name);

// RFC 9457.
Json problem_of(const Error& error);
Response problem_response(const Error& error);
Response problem_response(int status, std::string_view code, std::string_view detail);

std::string percent_encoded(std::string_view text);
// Throws for a malformed escape, or bytes that are not UTF-8.
std::string percent_decoded(std::string_view text, bool plus_is_space);
// With its question mark. Empty values are left out unless `keep_empty`.
std::string query_string(const TextMap& query, bool keep_empty = false);

}  // namespace xics
