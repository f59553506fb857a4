#include "daemon/http/request.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/text.hpp"

namespace xics {
namespace {

std::string value_or_empty(const TextMap& map, std::string_view name) {
  const auto found = map.find(name);
  return found == map.end() ? std::string{} : found->second;
}

int status_for(Errc code) {
  static const std::map<Errc, int> statuses{
      {Errc::invalid, 400},      {Errc::unauthorized, 401}, {Errc::forbidden, 403},     {Errc::not_found, 404},
      {Errc::not_here_yet, 404}, {Errc::conflict, 409},     {Errc::newer_version, 409}, {Errc::too_large, 413},
      {Errc::too_many, 429},     {Errc::unavailable, 503},  {Errc::disk_full, 507}};
  const auto found = statuses.find(code);
  return found == statuses.end() ? 500 : found->second;
}

Json problem_json(int status, std::string_view code, std::string_view detail) {
  static const std::map<int, const char*> titles{{400, "Bad Request"},         {401, "Unauthorized"},
                                                 {403, "Forbidden"},           {404, "Not Found"},
                                                 {405, "Method Not Allowed"},  {409, "Conflict"},
                                                 {413, "Content Too Large"},   {416, "Range Not Satisfiable"},
                                                 {429, "Too Many Requests"},   {431, "Request Header Fields Too Large"},
                                                 {503, "Service Unavailable"}, {507, "Insufficient Storage"}};
  const auto title = titles.find(status);
  return {{"type", "about:blank"},
          {"title", title != titles.end() ? title->second : "Internal Server Error"},
          {"status", status},
          {"detail", detail},
          {"code", code}};
}

}  // namespace

std::string Request::header(std::string_view name) const { return value_or_empty(headers, name); }

std::string Request::query_text(std::string_view name) const { return value_or_empty(query, name); }

bool Request::query_flag(std::string_view name) const {
  const std::string text = query_text(name);
  if (text.empty() || text == "true" || text == "false") return text == "true";
  throw Error{Errc::invalid, fmt::format("{} is true or false, not {}", name, shown(text)), std::string{name}};
}

std::optional<Stamp> Request::query_time(std::string_view name) const {
  if (!query.contains(name)) return std::nullopt;
  if (const auto time = parse_rfc3339(query_text(name))) return time;
  throw Error{Errc::invalid,
              fmt::format("{} must be a time such as 2026-03-11T14:46:00+09:00, not {}", name, shown(query_text(name))),
              std::string{name}};
}

Json Request::json() const {
  if (body.empty()) return Json::object();
  Json parsed = parse_json(body, "the request");
  if (!parsed.is_object()) fail(Errc::invalid, "the request must be a JSON object");
  return parsed;
}

std::string Request::origin() const {
  const std::string host = header("host");
  const bool plain = !host.empty() && ascii_lower(host).find_first_not_of(
                                          "abcdefghijklmnopqrstuvwxyz0123456789.-_:[]%") == std::string::npos;
  // This header is believed from anyone here, since it shapes only the links in the sender's own answer.
  return fmt::format("{}://{}", secure || header("x-forwarded-proto") == "https" ? "https" : "http",
                     plain ? host : "localhost");
}

Response text_response(std::string body, std::string_view media_type, int status) {
  return {status, {{"Content-Type", std::string{media_type}}}, std::move(body)};
}

Response json_response(const Json& json, int status) {
  return text_response(json_text(json), "application/json", status);
}

Response file_response(const Request& request, std::shared_ptr<const File> file, std::string_view media_type) {
  const std::uint64_t size = file->size();
  Response response{
      200, {{"Content-Type", std::string{media_type}}, {"Accept-Ranges", "bytes"}}, {}, std::move(file), 0, size};
  const std::string range = request.header("range");
  const std::size_t dash = range.find('-');
  if (!range.starts_with("bytes=") || dash == std::string::npos) return response;
  const std::string_view last_text = std::string_view{range}.substr(dash + 1);
  const auto first = parse_integer(std::string_view{range}.substr(6, dash - 6));
  const auto last = parse_integer(last_text);
  // Anything else, such as several ranges, may be answered with the whole file.
  if ((!last && (!first || !last_text.empty())) || (last && *last < first.value_or(0))) return response;
  const auto length = static_cast<std::int64_t>(size);
  const std::int64_t from = first ? *first : std::max<std::int64_t>(0, length - *last);
  const std::int64_t to = first && last ? std::min(*last, length - 1) : length - 1;
  if (from > to) {
    response = problem_response(416, "invalid", fmt::format("the file has {} bytes", size));
    response.headers["Content-Range"] = fmt::format("bytes */{}", size);
    return response;
  }
  response.status = 206;
  response.headers["Content-Range"] = fmt::format("bytes {}-{}/{}", from, to, size);
  response.file_offset = static_cast<std::uint64_t>(from);
  response.file_length = static_cast<std::uint64_t>(to - from + 1);
  return response;
}

std::string disposition(std::string_view kind, std::string_view file_name) {
  return fmt::format("{}; filename*=UTF-8''{}", kind, percent_encoded(file_name));
}

Json problem_of(const Error& error) {
  Json problem = problem_json(status_for(error.code()), name_of(error.code()), error.what());
  if (!error.field().empty()) problem["field"] = error.field();
  return problem;
}

Response problem_response(const Error& error) {
  return text_response(json_text(problem_of(error)), "application/problem+json", status_for(error.code()));
}

Response problem_response(int status, std::string_view code, std::string_view detail) {
  return text_response(json_text(problem_json(status, code, detail)), "application/problem+json", status);
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char c : text) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '-' ||
                       c == '_' || c == '.' || c == '~';
    encoded += plain ? std::string{c} : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return encoded;
}

std::string percent_decoded(std::string_view text, bool plus_is_space) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '%') {
      decoded += plus_is_space && text[at] == '+' ? ' ' : text[at];
      continue;
    }
    const auto byte = from_hex(text.substr(at + 1, 2));
    if (!byte || byte->size() != 1) fail(Errc::invalid, "the address has a malformed % escape");
    decoded += *byte;
    at += 2;
  }
  if (!is_utf8(decoded)) fail(Errc::invalid, "the address is not UTF-8");
  return decoded;
}

std::string query_string(const TextMap& query, bool keep_empty) {
  std::string text;
  for (const auto& [name, value] : query)
    if (keep_empty || !value.empty())
      text += (text.empty() ? "?" : "&") + percent_encoded(name) + '=' + percent_encoded(value);
  return text;
}

}  // namespace xics
