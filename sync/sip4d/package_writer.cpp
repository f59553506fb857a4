#include "sync/sip4d/package_writer.hpp"

#include <algorithm>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/model/value_json.hpp"

namespace xics::sip4d {
namespace {

constexpr std::string_view collection_start = R"({"type":"FeatureCollection","features":[)";

std::string quoted_json(std::string_view text) {
  std::string json;
  append_json_string(json, text);
  return json;
}

}  // namespace

PackageWriter::PackageWriter(Mode mode, const Layer& layer, Options options)
    : mode_{mode}, layer_{layer}, options_{std::move(options)}, columns_{layer, options_.columns} {}

int PackageWriter::entry_of(const Feature& feature) {
  return feature.geometry() != nullptr ? static_cast<int>(feature.geometry()->type()) : 0;
}

void PackageWriter::add(const Feature& feature) {
  const auto [place, is_first] = entries_.try_emplace(entry_of(feature));
  Entry& entry = place->second;
  entry.text += is_first ? collection_start : ",";
  entry.text += '\n';
  columns_.append(entry.text, feature);
  latest_ = std::max(latest_, feature.updated());
  if (options_.spool_folder.empty() || entry.text.size() < limits::mib) return;
  if (!entry.spool) entry.spool = std::make_unique<TempFile>(options_.spool_folder);
  entry.spool->write(entry.text);
  entry.text.clear();
}

// Its times are those of the data, so that nodes holding the same revisions write the same bytes.
std::string Meta::to_json() const {
  const std::string title = quoted_json(label_in_japanese(layer.title, layer.id));
  const std::string time = format_wall_time(updated, japan_offset);
  const bool known_category = std::count(categories.begin(), categories.end(), layer.sip4d.category) > 0;
  std::vector<std::string> entries;
  for (const std::string& file : files)
    entries.push_back(fmt::format(R"({{"type":"GeoJSON","title":{},"file":"{}","updated":"{}"}})", title, file, time));
  // A standard model is another data set than the layer that it was made from.
  const bool is_model = code.starts_with("01-");
  const std::string tag = is_model ? "" : fmt::format(R"(,"{}{}")", layer_tag, layer.id);
  return fmt::format(
      R"({{"format":"SIP4D-ZIP","version":"1.1","payload_type":"VECTOR","character":"UTF-8","title":{0},"note":{0},)"
      R"("ttid":"{1}","code":"{2}","category":"{3}","tags":["xics"{4}],"author":{{"name":{5},"e-mail":{6}}},)"
      R"("maintainer":{{"name":{5},"e-mail":{6}}},"disaster":{{"name":{7}}},"openflg":"{8}","testflg":"{9}",)"
      R"("license_id":{10},"entry_num":{11},"entry":[{12}],"updated":"{13}","information_date":"{13}"{14}}})",
      title, Uuid::derived(name_of(mode), is_model ? layer.id + std::string{code} : layer.id).text(), code,
      known_category ? layer.sip4d.category : "その他", tag, quoted_json(sender.name), quoted_json(sender.email),
      quoted_json(sender.disaster), open_flags.at(sender.open_to_public ? 0 : 1),
      test_flags.at(mode == Mode::drill ? 1 : 0), quoted_json(sender.licence), files.size(), joined(entries, ","), time,
      sender.areas.empty() ? "" : fmt::format(R"(,"lgcode":["{}"])", joined(sender.areas, R"(",")")));
}

ZipWriter PackageWriter::finish() {
  if (entries_.empty()) entries_[0].text = collection_start;
  // A code of the other form would promise a standard model's columns, and any code but this one promises one entry.
  const auto own = std::find_if(layer_.sip4d.codes.begin(), layer_.sip4d.codes.end(),
                                [](const std::string& each) { return fits_pattern(each, "9999-99"); });
  const std::string_view code =
      entries_.size() == 1 && own != layer_.sip4d.codes.end() ? std::string_view{*own} : any_code;
  const auto packing = options_.spool_folder.empty() ? ZipWriter::Packing::stored : ZipWriter::Packing::deflated;

  std::vector<std::string> files;
  for (const auto& [type, entry] : entries_) {
    const std::string kind = type == 0 ? "unplaced" : ascii_lower(geojson_name(static_cast<ShapeType>(type)));
    files.push_back(entries_.size() == 1 ? layer_.id + ".geojson" : fmt::format("{}_{}.geojson", layer_.id, kind));
  }
  ZipWriter zip;
  zip.add(std::string{meta_member}, Meta{mode_, layer_, options_.sender, code, files, latest_}.to_json(), packing);
  const std::string columns = columns_.to_json(code);
  auto file = files.begin();
  for (auto& [type, entry] : entries_) {
    zip.add(companion_of(*file, "_columns.json"), columns, packing);
    if (options_.style)
      zip.add(companion_of(*file, "_style.json"), options_.style(static_cast<ShapeType>(std::max(type, 1))), packing);
    entry.text += "\n]}\n";
    if (entry.spool) {
      entry.spool->write(entry.text);
      zip.add_file(*file++, entry.spool->path(), packing);
    } else {
      zip.add(*file++, std::move(entry.text), packing);
    }
  }
  return zip;
}

}  // namespace xics::sip4d
