#include <nlohmann/json.hpp>

#include "daemon/api/atlas/routes.hpp"
#include "daemon/api/files/transfer.hpp"
#include "daemon/atlas/atlas.hpp"
#include "daemon/atlas/reading/adding.hpp"
#include "daemon/exchange/settings.hpp"
#include "daemon/node/reference_status.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// One that has not arrived, or cannot be used, has no contents.
Json atlas_file_json(const Node& node, const atlas::Index& index, const Reference& reference) {
  Json file = reference_json(node, reference);
  Json contents = Json::array();
  for (const atlas::Volume& volume : index.volumes)
    if (volume.reference.id == reference.id)
      for (const atlas::Content& each : volume.contents)
        contents.push_back({{"kind", each.kind}, {"title", each.title}, {"credit", each.credit}, {"rows", each.rows}});
  file["contents"] = std::move(contents);
  for (const auto& [id, cause] : index.problems)
    if (id == reference.id) file["problem"] = cause;
  return file;
}

// What keeps the files that are held from being of full use.
std::vector<std::string> atlas_gaps(const atlas::Atlas& held) {
  std::vector<std::string> gaps;
  if (held.has("town_names") != held.has("town_points"))
    gaps.emplace_back("the Address Base Registry needs both of its files, mt_town and mt_town_pos");
  if (held.has_places() && held.index().gazetteer.has_nameless())
    gaps.emplace_back("some towns came without their municipality's name. Add boundaries or a list of municipalities");
  return gaps;
}

Response get_atlas(Node& node, Request& request) {
  const atlas::Atlas held{node.store, node.clock.now()};
  Json answer{{"files", Json::array()},
              {"gaps", atlas_gaps(held)},
              {"places", held.has_places()},
              {"population", held.has("population")},
              {"stamp", held.index().stamp}};
  std::map<int, Box> prefectures;
  for (const atlas::Volume& volume : held.index().volumes) {
    for (const atlas::Outlined& each : volume.outlined) prefectures[each.prefecture].extend(each.bounds);
  }
  answer["boundaries_credit"] = held.credit({"boundaries"});
  if (request.query_flag("brief"))
    answer.erase("files");
  else
    for (const Reference& each : list_references(node.store, atlas::reference_kind))
      answer["files"].push_back(atlas_file_json(node, held.index(), each));
  Json& boundaries = answer["boundaries"] = Json::array();
  for (const auto& [code, box] : prefectures)
    boundaries.push_back({{"code", fmt::format("{:02}", code)}, {"bbox", {box.west, box.south, box.east, box.north}}});
  return json_response(answer);
}

std::uint64_t admit_atlas_source(Node& node, const Request& request) {
  if (const std::string name = request.query_text("name"); !name.empty()) check_name(name, "a file's name");
  return std::min(room_for_upload(node, request), limits::import_bytes);
}

Response post_atlas(Node& node, Request& request) {
  const SourceOptions options{request.query_text("name"),
                              node.folder.temp_folder(),
                              node.zone_offset,
                              {request.query_text("encoding")},
                              helper_of(node)};
  atlas::Added added;
  try {
    added = atlas::add_source(node.store, node.actor(request.user), *request.upload, options);
  } catch (const Error& error) {
    throw error.at("cannot add " + (options.name.empty() ? "the file" : shown(options.name)));
  }
  const atlas::Atlas held{node.store, node.clock.now()};
  Json answer = atlas_file_json(node, held.index(), added.reference);
  answer["notes"] = added.notes;
  return json_response(answer, 201);
}

Response get_code_rows(Node& node, Request& request) {
  const std::string& table = request.parameters.at("table");
  const std::string& code = request.parameters.at("code");
  const auto rows = atlas::Atlas{node.store, node.clock.now()}.code_rows(table, code);
  if (rows.empty()) fail(Errc::not_found, "the atlas has no {} in {}", shown(code), shown(table));
  return json_response({{"rows", rows}});
}

// Coarser until a tablet can draw it.
void thin_to_fit(std::vector<atlas::Outline>& outlines) {
  constexpr std::size_t most_positions = 40'000;
  const auto is_too_much = [&] {
    std::size_t count = 0;
    for (const atlas::Outline& outline : outlines)
      for (const Shape::Part& part : outline.shape.parts)
        for (const Shape::Ring& ring : part) count += ring.size();
    return count > most_positions;
  };
  for (double degrees = 0.0001; degrees < 0.1 && is_too_much(); degrees *= 1.5) {
    const auto is_speck = [&](const Shape::Part& part) {
      Box box;
      for (const Position position : part[0]) box.extend(position);
      return std::max(box.east - box.west, box.north - box.south) < degrees;
    };
    for (atlas::Outline& outline : outlines) {
      std::erase_if(outline.shape.parts, is_speck);
      outline.shape = thinned(std::move(outline.shape), degrees);
    }
  }
  std::erase_if(outlines, [](const atlas::Outline& outline) { return outline.shape.parts.empty(); });
}

void append_outline(std::string& out, const Shape& shape) {
  const auto append_all = [&](const auto& items, bool bracketed, const auto& append) {
    if (bracketed) out += '[';
    for (const auto& item : items) {
      if (&item != items.data()) out += ',';
      append(item);
    }
    if (bracketed) out += ']';
  };
  const ShapeType each = part_type(shape.type);
  out += fmt::format(R"({{"type":"{}","coordinates":)", geojson_name(multi_type(each)));
  append_all(shape.parts, true, [&](const Shape::Part& part) {
    append_all(part, each == ShapeType::polygon, [&](const Shape::Ring& ring) {
      append_all(ring, each != ShapeType::point, [&](Position at) { out += fmt::format("[{},{}]", at.lon, at.lat); });
    });
  });
  out += '}';
}

Response get_outlines(Node& node, Request& request) {
  const std::string& collection = request.parameters.at("collection");
  const std::string& code = request.parameters.at("code");
  std::vector<atlas::Outline> outlines = atlas::Atlas{node.store, node.clock.now()}.outlines(collection, code);
  if (outlines.empty()) fail(Errc::not_found, "the atlas has no {} in {}", shown(code), shown(collection));
  thin_to_fit(outlines);
  std::string text = R"({"type":"FeatureCollection","features":[)";
  for (const atlas::Outline& outline : outlines) {
    if (&outline != outlines.data()) text += ',';
    text += fmt::format(R"({{"type":"Feature","properties":{},"geometry":)",
                        json_text({{"code", outline.code}, {"name", outline.name}}));
    append_outline(text, outline.shape);
    text += '}';
  }
  return text_response(text + "]}", "application/geo+json");
}

}  // namespace

Routes atlas_routes() {
  return {
      {"GET", "/api/atlas", Role::viewer, "The atlas's files", &get_atlas},
      {"POST", "/api/atlas", Role::admin, "Add a file to the atlas", &post_atlas, &admit_atlas_source},
      {"GET", "/api/atlas/codes/{table}/{code}", Role::viewer, "A code in one of JMA's tables", &get_code_rows},
      {"GET", "/api/atlas/shapes/{collection}/{code}", Role::viewer,
       "The shape of a municipality or of one of JMA's areas", &get_outlines},
  };
}

}  // namespace xics
