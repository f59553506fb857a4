// Asks every route of the table, in every way that it can be asked, for what an account must not have. A new route is
// asked too. If it has a new kind of `{blank}` or needs a new parameter, the test says so.
#include <nlohmann/json.hpp>

#include "daemon/serve/assembly.hpp"
#include "storage/db/sight.hpp"
#include "sync/sip4d/zip.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

constexpr std::string_view secret_word = "Sesame";
constexpr std::string_view secret_id = "00000000-0000-4000-8000-000000000001";

// With the members of a ZIP, which a workbook is too.
std::string plain_bytes_of(const Response& response) {
  std::string bytes = response.file
                          ? response.file->read_at(response.file_offset, static_cast<std::size_t>(response.file_length))
                          : response.body;
  if (!bytes.starts_with("PK")) return bytes;
  const ZipReader zip{std::string_view{bytes}};
  std::string members;
  for (const ZipReader::Member& member : zip.members()) members += zip.read(member, 1'000'000);
  return members;
}

// One feature with the secret word in a field, in its history and in an attachment. `insider` may read it.
class BoxWithSecret {
 public:
  BoxWithSecret(std::string layer, std::string field, Json properties)
      : layer_{std::move(layer)}, field_{std::move(field)} {
    std::filesystem::copy(Store::database_file(template_box_.folder.path), scratch_.path);
    const DataFolder folder = DataFolder::create(scratch_.path, template_box_.identity);
    node_.emplace(folder, std::move(*folder.try_lock()), Settings{});
    add_account("insider", Json::object());
    must("POST", "/api/live/incidents", R"({"name": "quake"})", "");
    incident_ = parse_json(ask("GET", "/api/live/incidents", "", "").body, "")["incidents"][0]["id"];
    const std::string items = fmt::format("/api/live/collections/{}/items", layer_);
    const std::string item = fmt::format("{}/{}", items, secret_id);
    properties[field_] = fmt::format("{} 1", secret_word);
    const Json place{{"type", "Point"}, {"coordinates", {140, 38}}};
    must("POST", items, json_text({{"id", secret_id}, {"geometry", place}, {"properties", properties}}), "insider");
    // With no base it stands beside the first value, as a conflict.
    must("PATCH", item, json_text({{"base", Json::object()}, {"properties", {{field_, "Sesame 2"}}}}), "insider");
    attachment_ = parse_json(must("POST", item + "/attachments?name=Sesame.txt", "Sesame", "insider"), "")["id"];
  }

  void add_account(const std::string& name, Json settings) {
    settings.emplace("role", "editor");
    settings["password"] = "password";
    must("PUT", "/api/accounts/" + percent_encoded(name), json_text(settings), "");
    tokens_[name] = node_->accounts.token_for({name, name});
  }

  // The routes whose answer has the word. `answered` gains those that did not refuse.
  std::set<std::string> routes_that_tell(const std::string& account, bool writes, std::set<std::string>& answered) {
    std::set<std::string> telling;
    for (const Route& route : Assembly::shipped().routes()) {
      if (route.role == Role::admin || (route.method != "GET") != writes) continue;
      // These answer only in a running daemon, and for nobody in particular.
      if (route.pattern.starts_with("/api/setup") || route.pattern == "/api/join") continue;
      const std::string name = fmt::format("{} {}", route.method, route.pattern);
      for (const std::string& query : writes ? Texts{"", "?name=a"} : queries())
        for (const std::string& body : writes ? bodies() : Texts{""}) {
          const Response response = ask(std::string{route.method}, path_of(route) + query, body, account);
          INFO(name, query, " ", response.body);
          CHECK(response.status != 500);
          if (response.status < 300) answered.insert(name);
          if (mentions(plain_bytes_of(response), secret_word)) telling.insert(name);
        }
    }
    return telling;
  }

  Texts routes_that_tell(const std::string& account, bool writes) {
    std::set<std::string> answered;
    const std::set<std::string> telling = routes_that_tell(account, writes, answered);
    return {telling.begin(), telling.end()};
  }

  std::size_t revisions() {
    return node_->store.read().revisions({Mode::live, layer_}, *Uuid::parse(secret_id)).size();
  }
  std::uint64_t features() { return node_->store.read().count({Mode::live, layer_}, {}); }
  Value secret() { return node_->store.read().find({Mode::live, layer_}, *Uuid::parse(secret_id))->value(field_); }
  Store& store() { return node_->store; }

 private:
  // As the node's own administrator when `account` is empty.
  Response ask(std::string method, std::string target, std::string body, const std::string& account) {
    Request request{.method = std::move(method), .target = std::move(target), .body = std::move(body)};
    request.local = account.empty();
    if (!account.empty()) request.headers["authorization"] = "Bearer " + tokens_.at(account);
    return respond(Assembly::shipped().routes(), *node_, request);
  }

  std::string must(std::string method, std::string target, std::string body, const std::string& account) {
    const Response response = ask(std::move(method), std::move(target), std::move(body), account);
    REQUIRE_MESSAGE(response.status < 300, response.body);
    return response.body;
  }

  [[nodiscard]] std::string path_of(const Route& route) const {
    const std::string_view pattern = route.pattern;
    const std::string id = mentions(pattern, "/incidents/") ? incident_
                           : mentions(pattern, "/reports/") ? "form4"
                                                            : std::string{secret_id};
    const TextMap blanks{{"{mode}", "live"}, {"{layer}", layer_},           {"{collectionId}", layer_},
                         {"{id}", id},       {"{attachment}", attachment_}, {"{device}", "tablet"}};
    std::string path;
    for (const std::string_view part : split(pattern.substr(1), '/')) {
      const auto found = blanks.find(part);
      if (part.starts_with('{') && mentions(pattern, "{mode}"))
        REQUIRE_MESSAGE(found != blanks.end(), "give this test a value for ", part, " in ", pattern);
      path += "/" + (found != blanks.end() ? found->second : part.starts_with('{') ? "1" : std::string{part});
    }
    return path;
  }

  [[nodiscard]] Texts queries() const {
    return {"",
            "?detail=true&deleted=false",
            "?at=2099-01-01T00:00:00Z",
            "?format=geojson",
            "?format=csv",
            "?format=kml",
            "?fields=" + field_,
            fmt::format("?_copy:ids={}", secret_id),
            "?zoom=18&layers=" + percent_encoded(json_text({{layer_, field_}})),
            "?zoom=18&layers=" + percent_encoded(json_text({{layer_, nullptr}}))};
  }

  [[nodiscard]] Texts bodies() const {
    const Json rescue{{"status", "活動中"}, {"phenomenon", "倒壊"}, {"hazard", "なし"}, {"support_needed", "不要"}};
    return {"{}", json_text({{"properties", rescue}}), json_text({{"properties", {{field_, "other"}}}}),
            json_text({{"properties", {{field_, nullptr}}}})};
  }

  const ScratchFolder scratch_;
  const TestBox template_box_{"post"};
  std::optional<Node> node_;
  std::string layer_;
  std::string field_;
  std::string incident_;
  std::string attachment_;
  TextMap tokens_;
};

BoxWithSecret box_with_case() {
  return {"search_rescue",
          "victim_name",
          {{"status", "未対応(未割当)"}, {"phenomenon", "倒壊"}, {"hazard", "なし"}, {"support_needed", "不要"}}};
}

}  // namespace

TEST_CASE("no route tells a personal value, or a layer's, to an account that is kept from it") {
  BoxWithSecret box = box_with_case();
  std::set<std::string> answered;
  CHECK(box.routes_that_tell("insider", false, answered).size() >= 15);
  // A route that refuses everyone here has not been tested. Only a picture has a thumbnail.
  for (const Route& route : Assembly::shipped().routes())
    if (route.method == "GET" && route.role == Role::viewer && mentions(route.pattern, "{mode}") &&
        !route.pattern.ends_with("/thumbnail"))
      CHECK_MESSAGE(answered.contains(fmt::format("GET {}", route.pattern)), "add the query of ", route.pattern);

  box.add_account("elsewhere", {{"reads", {"shelter"}}});
  box.add_account("kept", {{"personal", false}});
  for (const bool writes : {false, true})
    for (const char* account : {"elsewhere", "kept"}) CHECK(box.routes_that_tell(account, writes) == Texts{});
  CHECK(box.secret() == Value{"Sesame 2"});
}

TEST_CASE("no route writes to a layer for an account that is limited to others") {
  BoxWithSecret box = box_with_case();
  const std::size_t before = box.revisions();
  box.add_account("shelters", {{"layers", {"shelter"}}});
  box.routes_that_tell("shelters", true);
  CHECK(box.revisions() == before);
  CHECK(box.features() == 1);
  box.routes_that_tell("insider", true);
  CHECK(box.revisions() > before);
}

TEST_CASE("no route tells a private message to another unit, even to an administrator") {
  BoxWithSecret box{"message", "text", {{"private", true}, {"to", "police"}}};
  box.add_account("police", Json::object());
  box.add_account("police 2", Json::object());
  box.add_account("chief", {{"role", "admin"}});
  CHECK(box.routes_that_tell("police", false).size() >= 10);
  const std::size_t before = box.revisions();
  for (const bool writes : {false, true})
    for (const char* account : {"police 2", "chief", ""}) CHECK(box.routes_that_tell(account, writes) == Texts{});
  CHECK(box.revisions() == before);
}

TEST_CASE("the store itself refuses a handler that never thought of rights") {
  BoxWithSecret box = box_with_case();
  const LayerKey cases{Mode::live, "search_rescue"};
  const auto write = [&](const char* field) {
    box.store().write([&](Transaction& transaction) {
      Slot slot = transaction.open(cases, *Uuid::parse(secret_id));
      write_cells(transaction, slot, {"someone", quake}, {{field, "text"}});
    });
  };
  Sight sight{"unit", {.personal = false}};
  const ActingFor acting{&sight};
  CHECK(box.secret().is_null());
  CHECK_REFUSED("victim_name is personal", write("victim_name"));
  write("note");
  sight.rights.reads.emplace();
  CHECK_REFUSED("may not read the layer search_rescue", box.features());
  CHECK_REFUSED("may not write to the layer search_rescue", write("note"));
}

}  // namespace xics::test
