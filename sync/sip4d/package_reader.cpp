#include "sync/sip4d/package_reader.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/text.hpp"

namespace xics::sip4d {
namespace {

bool is_finder_litter(const std::string& name) { return name.starts_with("__MACOSX/"); }

const ZipReader::Member* find_meta(const ZipReader& zip) {
  if (const auto* exact = zip.find(meta_member)) return exact;
  for (const ZipReader::Member& each : zip.members())
    if (ascii_lower(each.name).ends_with(meta_member) && !is_finder_litter(each.name)) return &each;
  return nullptr;
}

const ZipReader::Member* find_in_any_case(const ZipReader& zip, const std::string& name) {
  if (const auto* exact = zip.find(name)) return exact;
  for (const ZipReader::Member& each : zip.members())
    if (ascii_lower(each.name) == ascii_lower(name)) return &each;
  return nullptr;
}

// Numbers where text belongs, such as list keys, have one meaning.
std::vector<std::string> loose_texts(const Json& object, std::string_view key) {
  std::vector<std::string> texts;
  if (const Json* list = member(object, key); list != nullptr && list->is_array())
    for (const Json& item : *list) texts.push_back(item.is_string() ? item.get<std::string>() : json_text(item));
  return texts;
}

Package::Column column_from(const Json& json) {
  Package::Column column{
      text_or_empty(json, "name"), text_or_empty(json, "jname"), text_or_empty(json, "connid"), {}, {}};
  const std::string type = ascii_lower(text_or_empty(json, "type"));
  for (std::size_t index = 0; index < column_types.size(); ++index)
    if (type == ascii_lower(column_types[index])) column.type = static_cast<ColumnType>(index);
  const std::vector<std::string> keys = loose_texts(json, "key_list");
  const std::vector<std::string> values = loose_texts(json, "value_list");
  for (std::size_t index = 0; index < keys.size(); ++index)
    column.choices.emplace_back(keys[index], values.size() == keys.size() ? values[index] : keys[index]);
  return column;
}

Package::Entry entry_from(const ZipReader& zip, const ZipReader::Member& geojson, Package& package) {
  Package::Entry entry{&geojson, {}};
  const std::string name = companion_of(geojson.name, "_columns.json");
  const ZipReader::Member* found = find_in_any_case(zip, name);
  if (found == nullptr) {
    package.warnings.push_back(fmt::format("{} is missing, so the columns were taken from the features", shown(name)));
    return entry;
  }
  const Json json = parse_json(zip.read(*found, most_description_bytes), shown(name));
  if (const Json* columns = member(json, "columns"); columns != nullptr && columns->is_array())
    for (const Json& each : *columns)
      if (Package::Column column = column_from(each); !column.name.empty()) entry.columns.push_back(std::move(column));
  return entry;
}

void read_entries(const ZipReader& zip, const Json& meta, Package& package) {
  if (const Json* entries = member(meta, "entry"); entries != nullptr && entries->is_array())
    for (const Json& each : *entries) {
      const std::string file = text_or_empty(each, "file");
      const ZipReader::Member* geojson = find_in_any_case(zip, package.folder + file);
      if (geojson == nullptr) fail(Errc::invalid, "{} lists {}, which is not in the ZIP", meta_member, shown(file));
      package.entries.push_back(entry_from(zip, *geojson, package));
    }
  const bool listed_none = package.entries.empty();
  for (const ZipReader::Member& each : zip.members()) {
    const auto is_this = [&](const Package::Entry& entry) { return entry.member == &each; };
    if (!ascii_lower(each.name).ends_with(".geojson") || is_finder_litter(each.name) ||
        each.name.starts_with(package.folder + std::string{attachment_folder}) ||
        std::any_of(package.entries.begin(), package.entries.end(), is_this))
      continue;
    package.warnings.push_back(fmt::format("{} does not list {}, {}", meta_member, shown(each.name),
                                           listed_none ? "which was read all the same" : "so it was not read"));
    if (listed_none) package.entries.push_back(entry_from(zip, each, package));
  }
  if (package.entries.empty()) fail(Errc::invalid, "the SIP4D-ZIP has no GeoJSON member");
}

void read_date(const Json& meta, Package& package) {
  for (const char* key : {"information_date", "updated"}) {
    const std::string text = text_or_empty(meta, key);
    package.date = parse_time(width_folded(text), japan_offset);
    if (!package.date && !text.empty())
      package.warnings.push_back(fmt::format("{} {} is not a time, and was not used", key, shown(text)));
    if (!package.date) continue;
    if (!is_datetime(text))
      package.warnings.push_back(fmt::format("{} {} was read as {} Japan time", key, shown(text),
                                             format_wall_time(*package.date, japan_offset)));
    return;
  }
}

}  // namespace

bool is_package(const ZipReader& zip) { return find_meta(zip) != nullptr; }

Package read_package(const ZipReader& zip) {
  const ZipReader::Member* found = find_meta(zip);
  if (found == nullptr) fail(Errc::invalid, "this ZIP is not a SIP4D-ZIP: it has no {}", meta_member);
  const Json meta = parse_json(zip.read(*found, most_description_bytes), meta_member);
  if (const std::string payload = text_or_empty(meta, "payload_type");
      !payload.empty() && ascii_lower(payload) != "vector")
    fail(Errc::invalid, "the SIP4D-ZIP's payload is {}; only VECTOR holds features", shown(payload));

  Package package;
  package.folder = found->name.substr(0, found->name.size() - meta_member.size());
  package.title = text_or_empty(meta, "title");
  package.code = text_or_empty(meta, "code");
  package.category = text_or_empty(meta, "category");
  if (const Json* author = member(meta, "author")) package.author = text_or_empty(*author, "name");
  package.area = joined(loose_texts(meta, "lgcode"), ",");
  for (const std::string& tag : loose_texts(meta, "tags"))
    if (tag.starts_with(layer_tag)) package.layer_id = tag.substr(layer_tag.size());
  const std::string flag = label_key(text_or_empty(meta, "testflg"));
  if (std::count(test_flags.begin(), test_flags.end(), flag) > 0)
    package.mode = flag == test_flags[0] ? Mode::live : Mode::drill;
  read_date(meta, package);
  read_entries(zip, meta, package);
  return package;
}

}  // namespace xics::sip4d
