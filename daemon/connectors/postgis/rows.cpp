#include "daemon/connectors/postgis/rows.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/model/merge.hpp"
#include "storage/model/value_json.hpp"

namespace xics::postgis {
namespace {

constexpr std::string_view copy_null = "\\N";
constexpr auto origin_names = std::to_array<std::string_view>({"edit", "dated file", "undated file"});

// PostgreSQL's text cannot hold U+0000.
std::string without_nul(std::string text) {
  for (std::size_t at = text.find('\0'); at != std::string::npos; at = text.find('\0', at))
    text.replace(at, 1, "\uFFFD");
  return text;
}

void append_copy_text(std::string& out, std::string_view text) {
  const auto is_special = [](char each) { return each == '\\' || static_cast<unsigned char>(each) < ' '; };
  while (!text.empty()) {
    const auto plain = static_cast<std::size_t>(std::ranges::find_if(text, is_special) - text.begin());
    out += text.substr(0, plain);
    if (plain == text.size()) return;
    out += text[plain] == '\0' ? "\uFFFD" : fmt::format("\\x{:02x}", static_cast<int>(text[plain]));
    text.remove_prefix(plain + 1);
  }
}

// As hexadecimal EWKB: the type's flag says that an SRID follows it.
void append_geometry(std::string& out, const Value& value) {
  if (value.geometry() == nullptr) {
    out += copy_null;
    return;
  }
  const std::string_view wkb = value.geometry()->wkb();
  out.append(to_hex(wkb.substr(0, 4))).append("20e6100000").append(to_hex(wkb.substr(5)));
}

void append_key(std::string& json, const std::string& name) {
  json += json.empty() ? '{' : ',';
  append_json_string(json, name.find('\0') == std::string::npos ? name : without_nul(name));
  json += ':';
}

void append_member(std::string& json, const std::string& name, const Value& value) {
  append_key(json, name);
  if (value.geometry() != nullptr)
    append_json_string(json, geojson_name(value.geometry()->type()));
  else if (value.text() != nullptr && value.text()->find('\0') != std::string::npos)
    append_json_string(json, without_nul(*value.text()));
  else
    append_json_value(json, value);
}

// Takes the members that `json` has gathered.
void append_object(std::string& out, std::string& json, std::string_view when_empty) {
  if (json.empty())
    out += when_empty;
  else
    append_copy_text(out, json += '}');
  json.clear();
}

std::string sql_time(Stamp stamp) { return format_stamp(std::clamp(stamp, earliest_stamp, latest_stamp)); }

// Replication never refuses a value, so a column can be given one of any kind.
bool append_if_it_fits(std::string& out, FieldType type, const Value& value) {
  if (type == FieldType::date || type == FieldType::datetime) {
    const auto time = parse_rfc3339(type == FieldType::date ? value.canonical() + "T00:00:00Z" : value.canonical());
    if (time) out += sql_time(*time).substr(0, type == FieldType::date ? 10 : std::string::npos);
    return time.has_value();
  }
  if (kind_of(type) == Value::Kind::text && value.text() != nullptr) {
    append_copy_text(out, *value.text());
    return true;
  }
  if (value.geometry() != nullptr) return false;
  const std::string text = value.canonical();
  const bool fits = type == FieldType::integer    ? text == std::to_string(parse_integer(text).value_or(0))
                    : type == FieldType::number   ? value.number() != nullptr || value.integer() != nullptr
                    : type == FieldType::checkbox ? value.flag() != nullptr
                                                  : true;
  if (fits) out += text;
  return fits;
}

CellWrite cell_write_from(const std::string& name, Value value, Stamp time, const Json* version) {
  CellWrite write{name, std::move(value), time};
  if (version == nullptr) return write;
  write.stamp = version->at("stamp").get<Stamp>();
  for (const Json& text : version->at("replaces"))
    if (const auto replaced = Version::parse(text.get<std::string>())) write.replaces.push_back(*replaced);
  return write;
}

void append_feature(std::string& out, Table& table, const Feature& feature) {
  const Stamp updated = feature.updated();
  std::string json;
  out.append(feature.id.text()) += '\t';
  append_geometry(out, feature.value(cell::geometry));
  out.append(feature.published() ? "\tt\t" : "\tf\t").append(sql_time(updated)) += '\t';
  for (const Cell& each : feature.cells) {
    if (each.stamp == updated || !table.admits(each.name)) continue;
    append_key(json, each.name);
    json += std::to_string(each.stamp);
  }
  append_object(out, json, "{}");
  for (const Table::Column& column : table.columns()) {
    out += '\t';
    const Value& value = feature.value(column.field);
    if (!value.is_null() && append_if_it_fits(out, column.type, value)) continue;
    out += copy_null;
    if (!value.is_null()) append_member(json, column.field, value);
  }
  out += '\t';
  append_object(out, json, copy_null);
  out += '\n';
}

void append_revision(std::string& out, Table& table, const Revision& revision) {
  std::string json;
  const WriterId writer = revision.writer->id;
  out += fmt::format("{}\t{}\t{}\t{}\t", name_of(table.key().mode), table.key().id, revision.feature.text(),
                     sql_time(revision.time));
  append_copy_text(out, revision.author);
  out += '\t';
  append_copy_text(out, revision.writer->node_name);
  out += fmt::format("\t{}\t", origin_names.at(static_cast<std::size_t>(revision.origin)));
  std::string versions;
  for (const CellWrite& write : revision.cells) {
    if (!table.admits(write.name)) continue;
    append_member(json, write.name, write.value);
    if (write.stamp == revision.time && write.replaces.empty()) continue;
    std::vector<std::string> replaced;
    replaced.reserve(write.replaces.size());
    for (const Version version : write.replaces) replaced.push_back('"' + version.text() + '"');
    append_key(versions, write.name);
    versions += fmt::format(R"({{"stamp":{},"replaces":[{}]}})", write.stamp, joined(replaced, ","));
  }
  append_object(out, json, "{}");
  out += '\t';
  const CellWrite* moved = revision.find(cell::geometry);
  append_geometry(out, moved != nullptr ? moved->value : Value{});
  out += '\t';
  append_object(out, versions, copy_null);
  out += fmt::format("\t{}\t{}\t{}\n", static_cast<std::int64_t>(writer.process), writer.stream, revision.seq);
}

Feature merged(const std::vector<Revision>& revisions) {
  Feature feature{revisions.front().feature, {}};
  if (revisions.size() == 1 && try_fast_forward(feature, revisions.front())) return feature;
  return Merge{revisions}.feature();
}

// In small pieces, so that the server takes in one while the next is made.
template <typename Append>
void copy_rows(Session& session, const std::string& sql, const Histories& histories, Append append) {
  if (histories.empty()) return;
  session.begin_copy(sql);
  std::string rows;
  for (const auto& [id, revisions] : histories) {
    append(rows, revisions);
    if (rows.size() < 32 * limits::kib) continue;
    session.copy(rows);
    rows.clear();
  }
  session.copy(rows);
  session.end_copy();
}

}  // namespace

void write_revisions(Session& session, Table& table, const Histories& histories) {
  copy_rows(session,
            "COPY xics_revisions (mode, layer, uuid, time, author, node, origin, changes, geometry, versions, process, "
            "stream, seq) FROM STDIN",
            histories, [&](std::string& rows, const std::vector<Revision>& revisions) {
              for (const Revision& revision : revisions)
                if (!table.cursor.contains(revision.id())) append_revision(rows, table, revision);
            });
}

void write_features(Session& session, Table& table, const Histories& histories) {
  std::string columns;
  for (const Table::Column& column : table.columns()) columns += identifier(column.sql_name) + ", ";
  copy_rows(session,
            fmt::format("COPY {} (uuid, geometry, _pub, _updated, _stamps, {}_misfits) FROM STDIN", table.sql_name(),
                        columns),
            histories, [&](std::string& rows, const std::vector<Revision>& revisions) {
              if (const Feature feature = merged(revisions); !feature.deleted()) append_feature(rows, table, feature);
            });
}

std::vector<Revision> read_revisions(Session& session, const LayerKey& layer, const std::string& uuid_array,
                                     const IdSet& except) {
  std::vector<Revision> revisions;
  for (const Session::Row& row : session.run("SELECT process, stream, seq, uuid, (extract(epoch FROM time) * "
                                             "1000)::bigint, author, origin, changes, versions, "
                                             "encode(ST_AsBinary(geometry, 'NDR'), 'hex') FROM xics_revisions WHERE "
                                             "uuid = ANY($3::uuid[]) AND mode = $1 AND layer = $2",
                                             {std::string{name_of(layer.mode)}, layer.id, uuid_array})) {
    const auto integer = [&](std::size_t column) { return parse_integer(*row[column]).value(); };
    const RevisionId id{{static_cast<std::uint64_t>(integer(0)), static_cast<std::uint32_t>(integer(1))},
                        static_cast<Seq>(integer(2))};
    if (except.contains(id)) continue;
    Revision revision{std::make_shared<const Writer>(Writer{id.writer, layer, ""}),
                      id.seq,
                      Uuid::parse(*row[3]).value(),
                      integer(4),
                      row[5].value_or(""),
                      static_cast<Origin>(std::ranges::find(origin_names, *row[6]) - origin_names.begin())};
    const Json changes = parse_json(*row[7], "xics_revisions.changes");
    const Json versions = parse_json(row[8].value_or("{}"), "xics_revisions.versions");
    for (const auto& item : changes.items()) {
      Value value = item.key() == cell::geometry && row[9] ? Geometry::from_wkb(from_hex(*row[9]).value())
                                                           : scalar_from_json(item.value());
      revision.cells.push_back(
          cell_write_from(item.key(), std::move(value), revision.time, member(versions, item.key())));
    }
    revision.sort_cells();
    revisions.push_back(std::move(revision));
  }
  return revisions;
}

}  // namespace xics::postgis
