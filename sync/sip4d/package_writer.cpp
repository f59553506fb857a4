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
std::string PackageWriter::meta_json(std::string_view code, const std::vector<std::string>& files) const {
  const Sender& sender = options_.sender;
  const std::string title = quoted_json(label_in_japanese(layer_.title, layer_.id));
  const std::string time = format_wall_time(latest_, japan_offset);
  const bool known_category = std::count(categories.begin(), categories.end(), layer_.sip4d.category) > 0;
  std::vector<std::string> entries;
  for (const std::string& file : files)
    entries.push_back(fmt::format(R"({{"type":"GeoJSON","title":{},"file":"{}","updated":"{}"}})", title, file, time));
  return fmt::format(
      R"({{"format":"SIP4D-ZIP","version":"1.1","payload_type":"VECTOR","character":"UTF-8","title":{0},"note":{0},)"
      R"("ttid":"{1}","code":"{2}","category":"{3}","tags":["xics","{4}{5}"],"author":{{"name":{6},"e-mail":{7}}},)"
      R"("maintainer":{{"name":{6},"e-mail":{7}}},"disaster":{{"name":{8}}},"openflg":"{9}","testflg":"{10}",)"
      R"("license_id":{11},"entry_num":{12},"entry":[{13}],"updated":"{14}","information_date":"{14}"}})",
      title, Uuid::derived(name_of(mode_), layer_.id).text(), code, known_category ? layer_.sip4d.category : "その他",
      layer_tag, layer_.id, quoted_json(sender.name), quoted_json(sender.email), quoted_json(sender.disaster),
      open_flags.at(sender.open_to_public ? 0 : 1), test_flags.at(mode_ == Mode::drill ? 1 : 0),
      quoted_json(sender.licence), files.size(), joined(entries, ","), time);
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
  zip.add(std::string{meta_member}, meta_json(code, files), packing);
  const std::string columns = columns_.to_json(code);
  auto file = files.begin();
  for (auto& [type, entry] : entries_) {
    zip.add(companion_of(*file, "_columns.json"), columns, packing);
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
