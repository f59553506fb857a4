#include "storage/atlas/packing.hpp"
#include "storage/base/error.hpp"

namespace xics::atlas {
namespace {

void insert_at(Statement statement, const std::optional<Position>& position) {
  if (position)
    statement.bind(millionths(position->lon)).bind(millionths(position->lat));
  else
    statement.bind(nullptr).bind(nullptr);
  statement.step();
}

}  // namespace

AtlasWriter::AtlasWriter(const Path& file) : database_{file, Database::Access::create} {
  // A file that fails is thrown away whole, and one that succeeds is synced by whoever keeps it.
  database_.execute(
      fmt::format("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN; PRAGMA application_id = {}; PRAGMA "
                  "user_version = {}",
                  application_id, layout_version));
  for (const std::string_view sql : schema) database_.execute(std::string{sql});
}

void AtlasWriter::add(const Content& content) {
  database_.run("INSERT INTO contents VALUES (?, ?, ?, ?)", content.kind, content.title, content.credit, content.rows);
}

void AtlasWriter::add(const City& city) {
  insert_at(database_.query("INSERT INTO cities (id, prefecture, county, name, ward, reading, has_office, lon, lat) "
                            "VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                            city.id, city.prefecture, city.county, city.name, city.ward, city.reading,
                            std::int64_t{city.has_office}),
            city.position);
}

void AtlasWriter::add(const Town& town, const std::vector<std::string>& keys) {
  insert_at(database_.query("INSERT INTO towns (city, name, is_district, registry, lon, lat) VALUES (?, ?, ?, ?, ?, ?)",
                            town.city, town.name, std::int64_t{town.is_district}, town.registry),
            town.position);
  const std::int64_t id = database_.last_row_id();
  for (const std::string& key : keys)
    if (!key.empty()) database_.run("INSERT OR IGNORE INTO keys VALUES (?, ?, ?)", key, town.city, id);
}

void AtlasWriter::add(const Outline& outline) {
  const Box box = outline.shape.bounds();
  const std::string shape = pack(outline.shape);
  database_.run("INSERT INTO outlines VALUES (?, ?, ?, ?, ?, ?, ?, ?)", outline.collection, outline.code, outline.name,
                millionths(box.west), millionths(box.south), millionths(box.east), millionths(box.north),
                BlobView{shape});
}

void AtlasWriter::add(const MeshSheet& sheet) {
  const std::string cells = pack(sheet.cells);
  database_.run("INSERT INTO mesh VALUES (?, ?, ?, ?, ?, ?)", std::int64_t{sheet.square}, std::int64_t{sheet.level},
                std::int64_t{sheet.table}, std::int64_t{sheet.year}, std::int64_t{sheet.scope}, BlobView{cells});
}

void AtlasWriter::add_code_row(std::string_view table, const std::vector<std::string>& codes,
                               const std::vector<std::string>& cells) {
  const std::string packed = pack(cells);
  for (const std::string& code : codes)
    database_.run("INSERT INTO codes VALUES (?, ?, ?)", table, code, BlobView{packed});
}

void AtlasWriter::finish() { database_.execute("COMMIT"); }

}  // namespace xics::atlas
