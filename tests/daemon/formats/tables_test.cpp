#include <random>

#include "daemon/formats/common/places/position.hpp"
#include "daemon/formats/common/text/encoding.hpp"
#include "daemon/formats/csv/syntax.hpp"
#include "storage/base/charset.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

std::string as_stored(FieldType type, const char* text) {
  try {
    return converted_value({"field", type}, text, japan_offset).canonical();
  } catch (const Error&) {
    return "refused";
  }
}

std::vector<std::string> csv_rows(std::string_view text) {
  std::vector<std::string> rows;
  scan_csv(text, {}, [&](const Record& record) {
    std::vector<std::string> cells;
    for (const Value& cell : record.cells) cells.push_back(cell.canonical());
    rows.push_back(joined(cells, "|"));
    return true;
  });
  return rows;
}

TEST_CASE("dates are read in eras, and refused when they have two meanings or none") {
  const std::map<const char*, std::string> dates{{"令和元年5月1日", "2019-05-01"},
                                                 {"平成元年1月8日", "1989-01-08"},
                                                 {"平成20.4.1", "2008-04-01"},
                                                 {"R02.02.29", "2020-02-29"},
                                                 {"Ｒ６．１．１", "2024-01-01"},
                                                 {"㋿6年1月1日", "2024-01-01"},
                                                 {"S64/1/7", "1989-01-07"},
                                                 {"20240101", "2024-01-01"},
                                                 {"45292", "2024-01-01"},
                                                 {"R3.2.29", "refused"},
                                                 {"令和0年1月1日", "refused"},
                                                 {"6.1.1", "refused"},
                                                 {"01/02/2024", "refused"},
                                                 {"2024", "refused"},
                                                 {"1月1日", "refused"}};
  for (const auto& [text, stored] : dates) CHECK(as_stored(FieldType::date, text) == stored);
  CHECK(as_stored(FieldType::datetime, "2024/1/1 4:10 PM") == "2024-01-01T07:10:00Z");
  CHECK(as_stored(FieldType::datetime, "2024/1/1 12:10 AM") == "2023-12-31T15:10:00Z");
  CHECK(as_stored(FieldType::datetime, "R6.1.1 24:00") == "2024-01-01T15:00:00Z");
  CHECK(as_stored(FieldType::datetime, "R6.1.1 午前12時") == "refused");
  CHECK(as_stored(FieldType::datetime, "R6.1.1 16時頃") == "refused");
}

TEST_CASE("a comma in a number groups thousands or is refused") {
  CHECK(as_stored(FieldType::number, "－１，２００．５") == "-1200.5");
  CHECK(as_stored(FieldType::integer, "15.0") == "15");
  CHECK(as_stored(FieldType::integer, "15.000") == "refused");
  for (const char* text : {"1,5", "0,500", "12,34,567", "1.200,5", "約100", "1 200", "--1", "1-2"})
    CHECK(as_stored(FieldType::number, text) == "refused");
}

TEST_CASE("a few bytes are enough to tell the encoding, or to know that they are not") {
  const std::map<std::string, std::string> samples{{"\xFB\xFC", "髙"},
                                                   {"\x87\x40", "①"},
                                                   {"\x87\x70", "㎝"},
                                                   {"\x96\xBC\x8F\xCC", "名称"},
                                                   {"\xCC\xBE\xBE\xCE", "名称"},
                                                   {"\xC5\xEC\xB5\xFE", "東京"},
                                                   {"\xCB\xC5\xDD\xBC\xDE\xAE", "ﾋﾅﾝｼﾞｮ"},
                                                   {"髙", "髙"},
                                                   {"35°", "35°"},
                                                   {"café", "café"}};
  for (const auto& [bytes, text] : samples) CHECK(decoded(bytes, detect_charset({bytes})).value_or("?") == text);
  CHECK_THROWS_AS(detect_charset({"\xE0\xA1,"}), Error);
}

TEST_CASE("a stray quote stays a character and swallows no row") {
  using Rows = std::vector<std::string>;
  CHECK(csv_rows("a\"b,\"c\"d,\"e \"f\" g\"\n") == Rows{"a\"b|\"c\"d|e \"f\" g"});
  CHECK(csv_rows("\"a,b\n\"c\",d\n") == Rows{"\"a|b", "c|d"});
  CHECK(csv_rows("\"a,\"b\"\rc,\"") == Rows{"\"a|b", "c|\""});
}

TEST_CASE("any text survives being written as a CSV cell and read again") {
  std::mt19937 random{1};
  constexpr std::string_view alphabet = "\"',=-@ \r\n\ta;";
  for (int round = 0; round < 5000; ++round) {
    std::string text;
    for (auto length = random() % 6; length > 0; --length) text += alphabet[random() % alphabet.size()];
    std::string line = "a,";
    append_csv_cell(line, text);
    REQUIRE(csv_rows(line + ",z\r\n") == std::vector{"a|" + text + "|z"});
  }
}

TEST_CASE("what is no position is not guessed at") {
  for (const char* text : {"35 61 0", "35.5 30", "北", "35 1 2 3", ""}) CHECK_FALSE(parse_angle(text));
  CHECK(parse_angle("33°30'S") == -33.5);
  for (const char* text : {"54SUE", "54SUE123", "86074677"}) CHECK_FALSE(parse_mgrs(text));
  for (const char* text : {"POINT(1)", "POLYGON((1 2,3 4", "POINT(1 2) x"}) CHECK_THROWS_AS(parse_wkt(text), Error);
  for (const char* text : {"MULTIPOINT ((1 2),(3.5 4))", "MULTIPOLYGON (((0 0,1 0,1 1,0 0),(0 0,1 0,1 1,0 0)))"})
    CHECK(wkt_of(parse_wkt(text).shapes.at(0)) == text);
}

}  // namespace
}  // namespace xics::test
