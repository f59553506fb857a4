#include <nlohmann/json.hpp>
#include <set>

#include "storage/catalogue/field_value.hpp"
#include "storage/catalogue/layer_json.hpp"
#include "storage/edit/definitions.hpp"
#include "storage/edit/field_reports.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

void define(TestBox& box, const char* json) {
  box.store().write([&](Transaction& transaction) {
    const Json parsed = parse_json(json, "it");
    define_layer(transaction, {"admin", box.now},
                 layer_from_json(parsed, Reading::strict, transaction.catalogue().find(text_or_empty(parsed, "id"))));
  });
}

}  // namespace

TEST_CASE("the 93 layers and our own ship with both languages, and each takes a feature") {
  TestBox box{"box"};
  const std::vector<const Layer*> layers = Catalogue::shipped()->all();
  CHECK(layers.size() == 105);
  CHECK(box.store().read().layers().empty());
  for (const Layer* layer : layers) {
    CAPTURE(layer->id);
    CHECK(layer->title.size() == 2);
    Values values;
    for (const Field& field : layer->fields) {
      REQUIRE(field.label.size() == 2);
      if (field.required) values.emplace_back(field.name, field.choices.empty() ? "x" : field.choice_values()[0]);
    }
    box.create({Mode::live, layer->id}, values);
  }
  CHECK(box.store().read().layers().size() == 105);
}

TEST_CASE("entry names the field and the cause, and writes nothing") {
  TestBox box{"box"};
  CHECK_REFUSED("victims must be a whole number, not \"3\"", box.create(rescues, rescue_case({{"victims", "3"}})));
  CHECK_REFUSED("victims must be a whole number, not 2.5", box.create(rescues, rescue_case({{"victims", 2.5}})));
  CHECK_REFUSED("note must be text", box.create(rescues, rescue_case({{"note", 3}})));
  CHECK_REFUSED("support_request must be one of 重機", box.create(rescues, rescue_case({{"support_request", "犬"}})));
  CHECK_REFUSED("status is required", box.create(rescues, {{"victims", 3}}));
  CHECK_REFUSED("has no field \"victim\"", box.create(rescues, rescue_case({{"victim", 3}})));
  CHECK_REFUSED("has no field \"time_to\"", box.create(rescues, rescue_case({{"time_to", "x"}})));
  CHECK_REFUSED("did you mean search_area, search_rescue", box.create({Mode::live, "search"}, {}));
  CHECK_REFUSED("the limit is", box.create(rescues, rescue_case({{"note", std::string(2'000'000, 'x')}})));
  CHECK(box.all_revisions().empty());
  CHECK(box.store().read().layers().empty());
  const Uuid id = box.create(rescues, rescue_case());
  CHECK_REFUSED("status is required", box.patch(rescues, id, {{"status", Value{}}}));
}

TEST_CASE("a file's text becomes the field's type when it has one meaning") {
  CHECK(converted_value({"n", FieldType::integer}, "１２", 0) == Value{12});
  CHECK(converted_value({"n", FieldType::number}, 3, 0) == Value{3.0});
  CHECK(converted_value({"n", FieldType::integer}, "", 0) == Value{});
  CHECK(converted_value({"n", FieldType::text}, "０７", 0) == Value{"０７"});
  CHECK(converted_value({"n", FieldType::datetime}, "2026/03/31 14:02:37", japan_offset) ==
        Value{"2026-03-31T05:02:37Z"});
  CHECK_REFUSED("n must be a whole number", converted_value({"n", FieldType::integer}, "many", 0));
}

TEST_CASE("serial numbers differ between nodes that never met, even two copies of one card") {
  const LayerKey layer{Mode::live, "muni_shelter"};
  TestBox box{"unit", 1};
  TestBox clone{"unit", 2};
  std::set<std::string> serials;
  for (int round = 0; round < 3; ++round) {
    for (TestBox* each : {&box, &clone})
      serials.insert(each->feature(layer, each->create(layer, {{"status", "未開設"}})).text("serial"));
    box.open(100 + round);
  }
  CHECK(serials.size() == 6);
  const Uuid id = box.create(layer, {{"status", "未開設"}, {"serial", "mine"}});
  const std::string serial = box.feature(layer, id).text("serial");
  CHECK(serial.starts_with("unit-"));
  box.now += 1000;
  const Feature edited = box.patch(layer, id, {{"name", "北小"}});
  CHECK(edited.text("serial") == serial);
  CHECK(edited.text("updated_at") == "2026-03-11T05:46:01Z");
}

TEST_CASE("creating again with the same id is harmless, and with other content is refused") {
  TestBox box{"box"};
  const Uuid id = box.create(rescues, rescue_case({{"victims", 1}}));
  box.patch(rescues, id, {{"victims", 2}});
  box.create(rescues, rescue_case({{"victims", 1}}), id);
  CHECK(box.feature(rescues, id).value("victims") == Value{2});
  CHECK_REFUSED("already exists", box.create(rescues, rescue_case({{"victims", 5}}), id));
  CHECK(box.all_revisions().size() == 2);
}

TEST_CASE("fields and choices that nodes add apart all survive, and nothing can be taken away") {
  TestBox post{"post"};
  TestBox unit{"unit"};
  define(post,
         R"({"id": "water", "title": "給水所", "fields": [{"name": "state", "type": "choice", "choices": ["open"]}]})");
  post.send_to(unit);
  define(
      post,
      R"({"id": "water", "fields": [{"name": "litres", "type": "integer"}, {"name": "state", "choices": ["dry"]}]})");
  define(
      unit,
      R"({"id": "water", "priority": "rescue", "fields": [{"name": "担当"}, {"name": "state", "choices": ["closed"]}]})");
  post.meet(unit);
  unit.open(99);
  const Layer layer = unit.store().catalogue()->get("water");
  CHECK(layer == post.store().catalogue()->get("water"));
  CHECK(layer.fields.size() == 3);
  CHECK(layer.field("state")->choices.size() == 3);
  CHECK(layer.priority == Priority::rescue);
  CHECK_REFUSED("cannot change its type",
                define(post, R"({"id": "water", "fields": [{"name": "litres", "type": "text"}]})"));
  CHECK_REFUSED("unknown member \"requierd\"",
                define(post, R"({"id": "water", "fields": [{"name": "a", "requierd": true}]})"));
  CHECK_REFUSED("reserved", define(post, R"({"id": "water", "fields": [{"name": "time_to"}]})"));
  CHECK_REFUSED("a layer's id", define(post, R"({"id": "_accounts"})"));
}

TEST_CASE("a peer's value is kept exactly even when it fits no field here") {
  TestBox post{"post"};
  TestBox unit{"unit"};
  TestBox third{"third"};
  const LayerKey layer{Mode::live, "water"};
  define(post, R"({"id": "water", "fields": [{"name": "code", "type": "integer"}]})");
  unit.now -= 1000;
  define(
      unit,
      R"({"id": "water", "fields": [{"name": "code"}, {"name": "Code"}, {"name": "fid"}, {"name": "a\"); DROP TABLE x;--"}]})");
  post.create(layer, {{"code", 7}});
  const Uuid id = unit.create(layer, {{"code", "007"}, {"Code", "B"}, {"fid", "C"}, {"a\"); DROP TABLE x;--", "D"}});
  post.meet(unit);
  post.send_to(third);
  CHECK(third.feature(layer, id) == unit.feature(layer, id));
  CHECK(third.feature(layer, id).value("code") == Value{"007"});
  CHECK(post.describe() == unit.describe());
}

TEST_CASE("a device's positions are kept once a minute, or every ten while it rests") {
  TestBox box{"box"};
  const auto kept_in_an_hour = [&](double degrees_a_report) {
    int kept = 0;
    for (int report = 0; report < 720; ++report)
      box.store().write([&](Transaction& transaction) {
        kept += record_position(transaction, Mode::live, {"隊員", box.now += 5000},
                                {"tablet", {140, 38 + report * degrees_a_report}})
                    ? 1
                    : 0;
      });
    return kept;
  };
  CHECK(kept_in_an_hour(0) == 6);
  CHECK(kept_in_an_hour(0.0001) == 60);
}

}  // namespace xics::test
