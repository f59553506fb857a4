#include "daemon/maps/tile_server.hpp"

#include <curl/curl.h>
#include <dlfcn.h>

#include <thread>

#include "daemon/maps/tile_address.hpp"
#include "daemon/maps/tile_bytes.hpp"
#include "storage/base/build_info.hpp"
#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr int tries_per_tile = 5;
constexpr std::chrono::seconds longest_wait{600};
// A hundred times an ordinary tile.
constexpr std::size_t most_tile_bytes = 8'000'000;

// Loaded only for a fetch. It brings thirty libraries, which would cost every other command 10 ms and the daemon 5 MB.
struct Libcurl {
  template <typename Function>
  Function* find(const char* name) const {
    void* found = library != nullptr ? dlsym(library, name) : nullptr;
    if (found == nullptr) fail(Errc::unavailable, "fetching tiles needs libcurl. Install the package libcurl3-gnutls");
    return reinterpret_cast<Function*>(found);
  }

  void* library = dlopen("libcurl-gnutls.so.4", RTLD_NOW);
  decltype(curl_easy_init)* init = find<decltype(curl_easy_init)>("curl_easy_init");
  decltype(curl_easy_cleanup)* cleanup = find<decltype(curl_easy_cleanup)>("curl_easy_cleanup");
  decltype(curl_easy_setopt)* setopt = find<decltype(curl_easy_setopt)>("curl_easy_setopt");
  decltype(curl_easy_perform)* perform = find<decltype(curl_easy_perform)>("curl_easy_perform");
  decltype(curl_easy_getinfo)* getinfo = find<decltype(curl_easy_getinfo)>("curl_easy_getinfo");
  decltype(curl_easy_header)* header = find<decltype(curl_easy_header)>("curl_easy_header");
  decltype(curl_easy_strerror)* strerror = find<decltype(curl_easy_strerror)>("curl_easy_strerror");
};

const Libcurl& libcurl() {
  static const Libcurl loaded;
  return loaded;
}

std::size_t collect(char* bytes, std::size_t /*size*/, std::size_t count, void* body) {
  auto& text = *static_cast<std::string*>(body);
  if (text.size() + count > most_tile_bytes) return 0;
  text.append(bytes, count);
  return count;
}

// A WMS says what is wrong in XML, and with the status 200.
std::string service_exception_in(std::string_view body) {
  const std::size_t end = body.find("</ServiceException>");
  if (end == std::string_view::npos) return {};
  body = trimmed(body.substr(0, end));
  if (body.ends_with("]]>")) body.remove_suffix(3);
  const std::size_t section = body.rfind("CDATA[");
  return std::string{trimmed(body.substr(section != std::string_view::npos ? section + 6 : body.rfind('>') + 1))};
}

}  // namespace

TileServer::TileServer(std::string url, double requests_per_second, std::function<void(const std::string&)> say)
    : url_{std::move(url)},
      interval_{
          std::chrono::duration_cast<decltype(interval_)>(std::chrono::duration<double>{1 / requests_per_second})},
      say_{std::move(say)},
      curl_{libcurl().init(), libcurl().cleanup} {
  if (!url_.starts_with("http://") && !url_.starts_with("https://"))
    fail(Errc::invalid, "the tile address {} must begin with https:// or http://", shown(url_));
  if (!curl_) fail(Errc::unavailable, "cannot start libcurl");
  CURL* curl = curl_.get();
  const std::string agent = fmt::format("xics/{} (offline base map for rescue units)", program_version());
  libcurl().setopt(curl, CURLOPT_USERAGENT, agent.c_str());
  libcurl().setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
  libcurl().setopt(curl, CURLOPT_FOLLOWLOCATION, 1L);
  libcurl().setopt(curl, CURLOPT_MAXREDIRS, 5L);
  libcurl().setopt(curl, CURLOPT_CONNECTTIMEOUT, 60L);
  // By speed and not by time, since a part of an archive is large and the line may be slow.
  libcurl().setopt(curl, CURLOPT_LOW_SPEED_LIMIT, 200L);
  libcurl().setopt(curl, CURLOPT_LOW_SPEED_TIME, 60L);
  libcurl().setopt(curl, CURLOPT_WRITEFUNCTION, &collect);
}

TileServer::Answer TileServer::ask(const std::string& url, const std::string& range) {
  std::this_thread::sleep_until(next_request_);
  next_request_ = std::chrono::steady_clock::now() + interval_;
  Answer answer;
  CURL* curl = curl_.get();
  libcurl().setopt(curl, CURLOPT_URL, url.c_str());
  libcurl().setopt(curl, CURLOPT_RANGE, range.empty() ? nullptr : range.c_str());
  libcurl().setopt(curl, CURLOPT_WRITEDATA, &answer.body);
  const CURLcode result = libcurl().perform(curl);
  libcurl().getinfo(curl, CURLINFO_RESPONSE_CODE, &answer.status);
  if (!range.empty() && answer.status == 200) return {answer.status, {}};
  if (result == CURLE_WRITE_ERROR)
    fail(Errc::too_large, "{} is over {}, so it is no map tile", url, byte_size(most_tile_bytes));
  if (result != CURLE_OK) return {0, libcurl().strerror(result)};
  curl_off_t seconds = 0;
  libcurl().getinfo(curl, CURLINFO_RETRY_AFTER, &seconds);
  answer.retry_after = std::chrono::seconds{seconds};
  if (curl_header* etag = nullptr; libcurl().header(curl, "ETag", 0, CURLH_HEADER, -1, &etag) == CURLHE_OK)
    answer.etag = etag->value;
  return answer;
}

TileServer::Answer TileServer::ask_patiently(const std::string& url, const std::string& range) {
  for (int tries = 1;; ++tries) {
    Answer answer = ask(url, range);
    if (answer.status / 100 == 2 || (answer.status == 404 && range.empty())) return answer;
    const std::string cause = answer.status == 0 ? answer.body : fmt::format("the server answered {}", answer.status);
    const bool may_pass = answer.status == 0 || answer.status == 429 || answer.status >= 500;
    const std::chrono::seconds wait = std::max(answer.retry_after, std::chrono::seconds{1 << (tries - 1)});
    if (!may_pass || tries == tries_per_tile || wait > longest_wait)
      fail(Errc::unavailable, "cannot fetch {}: {}", url, cause);
    say_(fmt::format("{}; trying again in {} s", cause, wait.count()));
    next_request_ = std::chrono::steady_clock::now() + wait;
  }
}

std::string TileServer::tile(const Tile& tile) {
  const std::string url = address_of_tile(url_, tile);
  Answer answer = ask_patiently(url, {});
  if (answer.status == 404 || answer.status == 204) return {};
  if (!media_type_of_tile(answer.body).empty()) return std::move(answer.body);
  if (const std::string said = service_exception_in(answer.body); !said.empty())
    fail(Errc::invalid, "the WMS says {}", shown(said));
  // A hotel's or a venue's sign-in page answers 200 to everything.
  fail(Errc::invalid, "{} is not a PNG, JPEG or WebP image", url);
}

std::string TileServer::range(std::uint64_t offset, std::uint64_t length) {
  Answer answer = ask_patiently(url_, fmt::format("{}-{}", offset, offset + length - 1));
  if (answer.status != 206)
    fail(Errc::invalid, "the server of {} does not send parts of it. Download the whole file, and add that", url_);
  if (std::exchange(archive_etag_, answer.etag).value_or(answer.etag) != answer.etag)
    fail(Errc::conflict, "{} changed on the server while it was being read", url_);
  return std::move(answer.body);
}

}  // namespace xics
