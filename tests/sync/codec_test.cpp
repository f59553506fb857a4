#include "sync/geojson/reader.hpp"
#include "sync/message/batch.hpp"
#include "sync/sip4d/validate.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/random.hpp"

namespace xics::test {
namespace {

Texts faults_of(const std::string& zip) {
  Texts faults;
  sip4d::validate(ZipReader{zip}, [&](std::string fault) { faults.push_back(std::move(fault)); });
  return faults;
}

std::string message_of(TestBox& box, const Holdings& receiver = {}, Detail detail = Detail::whole) {
  Snapshot snapshot = box.store().read();
  const Holdings own = box.store().holdings();
  return next_batch(snapshot, {.wanted = own.minus(receiver).revisions(),
                               .sender_holds = own,
                               .receiver_holds = receiver,
                               .budget = 1'000'000,
                               .detail = detail})
      ->zip;
}

std::string member_of(const std::string& zip, const std::string& name) {
  const ZipReader reader{zip};
  REQUIRE(reader.find(name) != nullptr);
  return reader.read(*reader.find(name), 10'000'000);
}

// Replaces the first `from` in one member.
std::string altered(const std::string& zip, const std::string& name, const std::string& from, const std::string& to) {
  const ZipReader reader{zip};
  ZipWriter writer;
  for (const ZipReader::Member& each : reader.members()) {
    std::string bytes = reader.read(each, 10'000'000);
    if (each.name == name) bytes.replace(bytes.find(from), from.size(), to);
    writer.add(each.name, bytes, ZipWriter::Packing::stored);
  }
  return writer.to_bytes();
}

Value random_shape(Random& random) {
  const auto type = static_cast<ShapeType>(1 + random.below(6));
  const auto position = [&] {
    return Position{static_cast<double>(random.between(-1800, 1800)) / 10,
                    random.percent(10) ? 1e-7 : static_cast<double>(random.between(-90, 90))};
  };
  Shape shape{type, {}};
  for (std::size_t parts = is_multi(type) ? 1 + random.below(3) : 1; parts > 0; --parts) {
    const Position first = position();
    shape.parts.push_back(
        {part_type(type) == ShapeType::point ? Shape::Ring{first} : Shape::Ring{first, position(), position(), first}});
  }
  return Geometry{shape};
}

Texts features_in(std::string_view geojson, std::size_t piece = SIZE_MAX) {
  Texts seen;
  read_geojson([source = source_of(geojson), piece](char* buffer,
                                                    std::size_t size) { return source(buffer, std::min(size, piece)); },
               [&](const RawFeature& feature) {
                 seen.push_back(feature.fault);
                 for (const auto& property : feature.properties)
                   seen.back() += fmt::format("{}={};", property.name, property.value().canonical());
               });
  return seen;
}

}  // namespace

TEST_CASE("any values and shapes make a strict SIP4D-ZIP, and come back exactly") {
  const std::array<Value, 14> values{Value{},
                                     true,
                                     3,
                                     3.0,
                                     -0.5,
                                     1e300,
                                     INT64_MAX,
                                     "",
                                     "3",
                                     "活動中",
                                     "\"\\\n\t\x01",
                                     "2026-03-11T05:46:00Z",
                                     "2026/3/11",
                                     std::string{"a\0b", 3}};
  const Texts names{"victims",    "status", "note",    "施設・場所名", "Name",       "uuid",      "x_update",
                    "xics_items", "_pub",   "time_to", "_ack:隊員",    "open_space", "opened_at", "opening_requested"};
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    CAPTURE(seed);
    Random random{seed};
    TestBox box{"box"};
    const LayerKey layer{seed % 2 == 0 ? Mode::live : Mode::drill, seed % 3 == 0   ? "muni_shelter"
                                                                   : seed % 3 == 1 ? "search_rescue"
                                                                                   : "other_damage"};
    const auto ids = random.value<std::array<Uuid, 6>>();
    box.store().write([&](Transaction& transaction) {
      for (int edit = 0; edit < 20; ++edit) {
        Slot slot = transaction.open(layer, random.pick(ids));
        Values cells{{random.pick(names), random.pick(values)}};
        if (random.percent(40)) cells.emplace_back("geometry", random_shape(random));
        write_cells(transaction, slot, {"隊員", random.between(-quake, 2 * quake)}, cells);
      }
    });
    for (const Detail detail : {Detail::whole, Detail::thin}) {
      const std::string zip = message_of(box, {}, detail);
      REQUIRE(faults_of(zip) == Texts{});
      TestBox other{"other"};
      other.store().write([&](Transaction& transaction) {
        for (const ListedFeature& listed : decode_message(zip).features) transaction.apply(listed.revisions);
      });
      REQUIRE(other.describe() == box.describe());
    }
  }
}

TEST_CASE("a message shows the whole feature with every stamp, and a thin one only what changed") {
  TestBox box{"box"};
  const Uuid id = box.create(rescues, rescue_case({{"geometry", point_at(140, 38)}, {"victims", 1}}));
  const Holdings before = box.store().holdings();
  box.now += 1000;
  box.patch(rescues, id, {{"victims", 3}});
  const std::string whole = member_of(message_of(box, before), "search_rescue.geojson");
  for (const char* part :
       {"[140.0,38.0]", R"("victims":3,)", R"("victims_update":"2026-03-11T05:46:01.000Z")", R"("hazard":"なし")",
        R"("hazard_update":"2026-03-11T05:46:00.000Z")", R"("note_update":null)", R"("time_to":null)"})
    CHECK_MESSAGE(mentions(whole, part), part);
  const std::string thin = member_of(message_of(box, before, Detail::thin), "search_rescue.geojson");
  CHECK(mentions(thin, R"("victims":3,)"));
  CHECK(!mentions(thin, "hazard"));
  CHECK(!mentions(thin, "140"));
}

TEST_CASE("the validator names each kind of fault with its place") {
  TestBox box{"box"};
  for (const double lon : {140.0, 141.0})
    box.create(rescues, rescue_case({{"geometry", point_at(lon, 38)}, {"victims", 3}}));
  const std::string good = message_of(box);
  const std::string meta = "sip4d_zip_meta.json";
  const std::string data = "search_rescue.geojson";
  const std::string columns = "search_rescue_columns.json";
  const std::vector<std::array<std::string, 4>> cases{
      {meta, "{", "\xEF\xBB\xBF{", "byte-order mark"},
      {meta, R"("ttid":")", R"("ttid":"x)", "ttid is"},
      {meta, "人的被害", "救助", "category is \"救助\""},
      {meta, R"("updated":"2026-03-11T14:46:00")", R"("updated":"2026-03-11T14:46:00Z")", "entry[0].updated"},
      {meta, R"("entry_num":1)", R"("entry_num":2)", "entry_num is 2"},
      {meta, "xics@example.invalid", "nobody", "author.e-mail"},
      {meta, R"("note")", R"("nota")", "note is missing"},
      {meta, "99-999-99", "01-001-01", "needs the column \"eststts\""},
      {columns, R"("num_key":5)", R"("num_key":4)", "num_key is 4"},
      {columns, R"("show":false)", R"("show":"no")", "columns[0].show must be true or false"},
      {data, "140.0,", "140,", "feature 1 (line 2): coordinates must be written as floats"},
      {data, "38.0]", "38.0,1.0]", "exactly two numbers"},
      {data, R"("victims":3)", R"("victims":3.0)", "type Integer"},
      {data, R"("hazard":"なし")", R"("hazard":"x")", "type List"},
      {data, R"("hazard":)", R"("危険":)", "property name"},
      {data, ".000Z", "+09:00", "type Datetime"},
      {data, R"({"type":"Point","coordinates":[140.0,38.0]})", "null", "no geometry"},
      {data, R"("Point","coordinates":[140.0,38.0])", R"("MultiPoint","coordinates":[[140.0,38.0]])", "mixes"},
  };
  for (const auto& [name, from, to, expected] : cases) {
    const std::string faults = joined(faults_of(altered(good, name, from, to)), "\n");
    const std::string complaint = fmt::format("{} is not in: {}", expected, faults);
    CHECK_MESSAGE(mentions(faults, expected), complaint);
  }
}

TEST_CASE("a damaged message is refused or decoded, and never crashes") {
  TestBox box{"box"};
  const Uuid id = box.create(rescues, rescue_case({{"geometry", point_at(140, 38)}}));
  box.patch(rescues, id, {{"status", "活動中"}, {"geometry", point_at(141, 38)}});
  const std::string good = message_of(box);
  const std::string listing = member_of(good, "xics.revisions");
  int refused = 0;
  for (std::size_t at = 0; at < listing.size(); ++at)
    for (const char byte : {'\x00', '\x7F', '\xFF'}) {
      std::string changed = listing;
      changed[at] = byte;
      refused +=
          error_of([&] { decode_message(altered(good, "xics.revisions", listing, changed)); }) != "no error" ? 1 : 0;
    }
  CHECK(refused > 100);
  CHECK_REFUSED("not a whole ZIP", decode_message(good.substr(0, good.size() - 30)));
  CHECK_REFUSED("latitude 98", decode_message(altered(good, "search_rescue.geojson", "38.0", "98.0")));
}

TEST_CASE("GeoJSON streams in pieces of any size, with its members in any order") {
  const std::string json =
      "\xEF\xBB\xBF"
      R"( { "features" : [ {"properties": {"a": "x\\\"}\\", "b": [1, {"c": 2}], "n": 18446744073709551615}, "geometry": null},
    5, {"type": "Feature", "geometry": {"type": "Point", "coordinates": ["1", 2]}} ], "n": 1, "type": "FeatureCollection" } )";
  const Texts expected{R"(a=x\"}\;b=[1,{"c":2}];n=18446744073709551615;)", "it is not a JSON object",
                       R"(the coordinate ""1"" is not a number)"};
  for (const std::size_t piece : {std::size_t{1}, std::size_t{7}, SIZE_MAX})
    CHECK(features_in(json, piece) == expected);
  CHECK(features_in(R"({"type": "Feature", "geometry": null, "properties": {"a": 1}})") == Texts{"a=1;"});
  for (std::size_t size = 0; size + 2 < json.size(); ++size)
    REQUIRE(error_of([&] { features_in(json.substr(0, size)); }) != "no error");
  CHECK_REFUSED("cut short", features_in(json.substr(0, 60)));
  CHECK_REFUSED("feature 2 (line 2) is not valid JSON", features_in("{\"features\": [{},\n{\"a\": tru}]}"));
  CHECK_REFUSED("not UTF-8", features_in("{\"features\": [{\"a\": \"\x8E\x52\"}]}"));
  CHECK_REFUSED("not GeoJSON", features_in(R"({"a": 1})"));
  CHECK_REFUSED("nested deeper", features_in("{\"features\": [" + std::string(100, '[')));
}

}  // namespace xics::test
