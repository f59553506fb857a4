#include "daemon/connectors/postgis/table.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"

namespace xics::postgis {
namespace {

constexpr std::int64_t database_version = 1;

// In the order of FieldType.
constexpr auto sql_types = std::to_array<std::string_view>(
    {"text", "text", "bigint", "double precision", "text", "boolean", "date", "timestamptz"});

// PostgreSQL would cut a name at 63 bytes, which is 21 kanji. The result depends on the name alone, so all hubs agree.
std::string fitting_name(const std::string& name) {
  constexpr std::size_t longest = 63;
  constexpr std::size_t suffix = 9;
  constexpr auto taken = std::to_array<std::string_view>(
      {"uuid", "_stamps", "_updated", "_misfits", "tableoid", "xmin", "cmin", "xmax", "cmax", "ctid"});
  if (name.size() <= longest && std::ranges::count(taken, name) == 0) return name;
  std::size_t length = std::min(name.size(), longest - suffix);
  while (length < name.size() && (name[length] & 0xC0) == 0x80) --length;
  return fmt::format("{}_{}", name.substr(0, length), to_hex(short_hash(name)).substr(0, suffix - 1));
}

}  // namespace

void begin_alone(Session& session) {
  // The key spells "xics".
  session.run("BEGIN; SELECT pg_advisory_xact_lock(2020172659)");
}

void prepare_database(Session& session, bool personal) {
  begin_alone(session);
  if (const std::string encoding = *session.run("SHOW server_encoding")[0][0]; encoding != "UTF8")
    fail(Errc::unavailable, "the database's encoding is {}; make one with ENCODING 'UTF8'", encoding);
  session.run("CREATE TABLE IF NOT EXISTS xics_meta (version integer NOT NULL, personal boolean NOT NULL)");
  const auto meta = session.run("SELECT version, personal FROM xics_meta");
  if (meta.empty()) {
    session.run(fmt::format(R"(
      CREATE EXTENSION IF NOT EXISTS postgis;
      INSERT INTO xics_meta VALUES ({}, false);
      CREATE TABLE xics_layers (name text PRIMARY KEY, mode text NOT NULL, layer text NOT NULL, title text,
        personal boolean NOT NULL DEFAULT false, indexed boolean NOT NULL DEFAULT false,
        cursor bytea, withheld jsonb NOT NULL DEFAULT '[]');
      CREATE TABLE xics_fields (name text REFERENCES xics_layers ON DELETE CASCADE, field text, column_name text,
        type text NOT NULL, label text, PRIMARY KEY (name, field));
      CREATE TABLE xics_revisions (mode text NOT NULL, layer text NOT NULL, uuid uuid NOT NULL, time timestamptz NOT NULL,
        author text, node text NOT NULL, origin text NOT NULL, changes jsonb NOT NULL, geometry geometry(Geometry, 4326),
        versions jsonb, process bigint NOT NULL, stream bigint NOT NULL, seq bigint NOT NULL,
        PRIMARY KEY (uuid, process, stream, seq)))",
                            database_version));
  } else if (parse_integer(*meta[0][0]) > database_version) {
    fail(Errc::newer_version, "the database was filled by a newer release of xics; upgrade this hub");
  } else if (meta[0][1] == "t" && !personal) {
    fail(Errc::conflict, "the database holds personal fields, so every hub that feeds it needs --postgis-personal");
  }
  if (personal) session.run("UPDATE xics_meta SET personal = true");
  session.run("COMMIT");
}

Table::Table(Session& session, LayerKey key, const Layer& layer, bool personal)
    : session_{session},
      key_{std::move(key)},
      name_{fitting_name(fmt::format("{}_{}", name_of(key_.mode), key_.id))},
      sql_name_{identifier(name_)} {
  if (!personal && session_.run("SELECT personal FROM xics_meta").at(0)[0] == "t")
    fail(Errc::conflict, "another hub has put personal fields into the database");
  session_.run("INSERT INTO xics_layers (name, mode, layer, title) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
               {name_, std::string{name_of(key_.mode)}, key_.id, label_in_japanese(layer.title, key_.id)});
  const Session::Row state =
      session_
          .run("SELECT personal, to_regclass($2), cursor IS NULL FROM xics_layers WHERE name = $1", {name_, sql_name_})
          .at(0);
  shown_ = personal || (!layer.personal && state[0] == "f");
  if (!shown_) {
    if (state[0] == "f") erase_personal_layer();
    return;
  }
  // Someone may have dropped it, and it then fills again. Someone else's table of this name is an error, and is left
  // alone.
  if (!state[1] || state[2] == "t") {
    session_.run("DELETE FROM xics_fields WHERE name = $1 AND column_name IS NOT NULL", {name_});
    if (state[2] == "f")
      session_.run("DELETE FROM xics_revisions WHERE mode = $1 AND layer = $2",
                   {std::string{name_of(key_.mode)}, key_.id});
    session_.run(fmt::format(R"(
      CREATE TABLE {0} (uuid uuid PRIMARY KEY, geometry geometry(Geometry, 4326), _pub boolean NOT NULL,
        _updated timestamptz NOT NULL, _stamps jsonb NOT NULL, _misfits jsonb))",
                             sql_name_));
    session_.run("UPDATE xics_layers SET indexed = false WHERE name = $1", {name_});
    save();
  }
  load();
  for (const Field& field : layer.fields) {
    if (!personal && field.personal && !personal_.contains(field.name)) erase_personal_field(field);
    if (!admitted_.contains(field.name) && (personal || !personal_.contains(field.name))) add_column(field);
  }
}

void Table::load() {
  const Session::Row row =
      session_.run("SELECT encode(cursor, 'hex'), withheld, indexed FROM xics_layers WHERE name = $1", {name_}).at(0);
  const std::string bytes = from_hex(row[0].value_or("")).value_or("");
  ByteReader in{bytes};
  cursor = IdSet::read_from(in);
  indexed_ = row[2] == "t";
  withheld_ = parse_json(*row[1], "xics_layers.withheld").get<std::set<std::string>>();
  for (const Session::Row& each :
       session_.run("SELECT field, column_name, type FROM xics_fields WHERE name = $1", {name_})) {
    const auto* const type = std::ranges::find(sql_types, *each[2]);
    if (!each[1] || type == sql_types.end()) {
      personal_.insert(*each[0]);
      continue;
    }
    columns_.push_back({*each[0], *each[1], static_cast<FieldType>(type - sql_types.begin())});
    admitted_.insert(*each[0]);
  }
}

void Table::save() {
  ByteWriter bytes;
  cursor.write_to(bytes);
  session_.run(
      "UPDATE xics_layers SET cursor = decode($2, 'hex'), withheld = $3 WHERE name = $1 "
      "AND (cursor, withheld) IS DISTINCT FROM (decode($2, 'hex'), $3::jsonb)",
      {name_, to_hex(bytes.bytes()), json_text(Json(withheld_))});
}

void Table::end_first_load() {
  if (std::exchange(indexed_, true)) return;
  session_.run(fmt::format("CREATE INDEX ON {} USING gist (geometry)", sql_name_));
  session_.run("UPDATE xics_layers SET indexed = true WHERE name = $1", {name_});
}

void Table::add_column(const Field& field) {
  const Column column{field.name, fitting_name(field.name), field.type};
  const std::string type{sql_types.at(static_cast<std::size_t>(field.type))};
  session_.run(
      fmt::format("ALTER TABLE {} ADD COLUMN IF NOT EXISTS {} {}", sql_name_, identifier(column.sql_name), type));
  session_.run(
      "INSERT INTO xics_fields VALUES ($1, $2, $3, $4, $5) ON CONFLICT (name, field) DO UPDATE SET column_name = $3",
      {name_, field.name, column.sql_name, type, label_in_japanese(field.label, field.name)});
  columns_.push_back(column);
  admitted_.insert(field.name);
}

// The column is emptied and not dropped, because a view may depend on it.
void Table::erase_personal_field(const Field& field) {
  if (admitted_.erase(field.name) > 0) {
    session_.run(fmt::format("UPDATE {} SET {} = NULL, _stamps = _stamps - $1::text, _misfits = _misfits - $1::text "
                             "",
                             sql_name_, identifier(fitting_name(field.name))),
                 {field.name});
    session_.run(
        "UPDATE xics_revisions SET changes = changes - $3::text, versions = versions - $3::text "
        "WHERE mode = $1 AND layer = $2 AND changes ? $3::text",
        {std::string{name_of(key_.mode)}, key_.id, field.name});
    std::erase_if(columns_, [&](const Column& each) { return each.field == field.name; });
    withheld_.insert(field.name);
  }
  session_.run(
      "INSERT INTO xics_fields VALUES ($1, $2, NULL, $3) ON CONFLICT (name, field) DO UPDATE SET column_name = NULL",
      {name_, field.name, std::string{sql_types.at(static_cast<std::size_t>(field.type))}});
  personal_.insert(field.name);
}

void Table::erase_personal_layer() {
  if (!session_
           .run("SELECT 1 FROM xics_layers WHERE name = $1 AND cursor IS NOT NULL AND to_regclass($2) IS NOT NULL",
                {name_, sql_name_})
           .empty()) {
    session_.run(fmt::format("DELETE FROM {}", sql_name_));
    session_.run("DELETE FROM xics_revisions WHERE mode = $1 AND layer = $2",
                 {std::string{name_of(key_.mode)}, key_.id});
    save();
  }
  session_.run("UPDATE xics_layers SET personal = true WHERE name = $1", {name_});
}

bool Table::admits(const std::string& cell_name) {
  if (!cell::is_field(cell_name)) return !cell::is_list_item(cell_name);
  if (admitted_.contains(cell_name)) return true;
  withheld_.insert(cell_name);
  return false;
}

bool Table::take_need_to_refill() {
  return std::erase_if(withheld_, [&](const std::string& name) { return admitted_.contains(name); }) > 0;
}

}  // namespace xics::postgis
