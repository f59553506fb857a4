#include "daemon/exchange/geojson_source.hpp"

#include <nlohmann/json.hpp>
#include <unordered_set>

#include "daemon/exchange/property_reader.hpp"
#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// Old GeoJSON could name its own system. WGS 84, JGD2000 and JGD2011 agree to within a few metres.
void check_degrees(const std::string& crs) {
  if (crs.empty() || crs == "null") return;
  for (const char* degrees : {"CRS84\"", ":4326\"", "/4326\"", ":6668\"", ":4612\""})
    if (crs.find(degrees) != std::string::npos) return;
  fail(Errc::invalid,
       "the coordinates are in the system {}; GeoJSON must have WGS 84 degrees. Convert it with ogr2ogr -t_srs "
       "EPSG:4326",
       shown(crs));
}

// QGIS writes "urn:ogc:def:crs:EPSG::6677".
std::string crs_to_convert_from(const std::string& member, const std::string& chosen) {
  const std::size_t end = member.find('"', member.find("EPSG"));
  Crs crs;
  if (!chosen.empty()) {
    crs = Crs::chosen(chosen);
  } else if (end != std::string::npos) {
    const std::size_t start = member.find_last_not_of("0123456789", end - 1) + 1;
    crs = {"EPSG:" + member.substr(start, end - start)};
  } else {
    check_degrees(member);
  }
  return crs.needs_no_conversion() ? "" : crs.definition;
}

class GeoJsonSource final : public Source {
 public:
  GeoJsonSource(const File& file, const SourceOptions& options)
      : file_{file}, properties_{PropertyReader::Dialect::plain, {}} {
    GeoJsonHeader header = read_geojson(file.source(), [&](const RawFeature& feature) {
      properties_.survey(feature);
      ++info_.rows;
    });
    info_.format = "GeoJSON";
    info_.crs = crs_to_convert_from(header["crs"], options.reading.crs);
    properties_.finish_survey(info_);
    if (header["name"].starts_with('"'))
      info_.names.push_back(parse_json(header["name"], "the name").get<std::string>());
    info_.names.push_back(Path{options.name}.stem().string());
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }

  void read(const std::function<void(SourceRow&)>& visit) override {
    SourceRow row;
    read_geojson(file_.source(), [&](RawFeature& feature) {
      row.place = [&] { return feature.place(); };
      properties_.read(feature, row);
      visit(row);
    });
  }

 private:
  const File& file_;
  PropertyReader properties_;
  SourceInfo info_;
};

class Sip4dSource final : public Source {
 public:
  Sip4dSource(const File& file, const SourceOptions& options) : zip_{file}, package_{sip4d::read_package(zip_)} {
    if (package_.layer_id.starts_with('_'))
      fail(Errc::forbidden, "the file holds the fleet's own records, which cannot be imported");
    info_.names = {package_.title, Path{options.name}.stem().string()};
    info_.format = "SIP4D-ZIP";
    info_.layer_id = package_.layer_id;
    info_.code = package_.code;
    info_.category = package_.category;
    info_.mode = package_.mode;
    info_.needs_mode = true;
    info_.author = package_.author;
    info_.date = package_.date;
    info_.warnings = package_.warnings;
    survey();
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }

  void read(const std::function<void(SourceRow&)>& visit) override {
    SourceRow row;
    for (std::size_t entry = 0; entry < readers_.size(); ++entry)
      read_entry(entry, [&](RawFeature& feature) {
        row.place = [&] { return shown(package_.entries[entry].member->name) + ", " + feature.place(); };
        readers_[entry].read(feature, row);
        visit(row);
      });
  }

  ByteSource open_attachment(const Blob& blob) override {
    const std::string stem = package_.folder + std::string{sip4d::attachment_folder} + to_hex(view_of(blob.sha256));
    for (const ZipReader::Member& member : zip_.members())
      if (member.name.starts_with(stem) && member.size == blob.size) return zip_.open(member);
    return {};
  }

 private:
  void read_entry(std::size_t entry, const std::function<void(RawFeature&)>& visit) const {
    const ZipReader::Member& member = *package_.entries[entry].member;
    try {
      check_degrees(read_geojson(zip_.open(member), visit)["crs"]);
    } catch (const Error& error) {
      throw error.at(shown(member.name));
    }
  }

  void survey() {
    std::unordered_set<std::uint64_t> keys;
    std::uint64_t alerts = 0;
    for (const sip4d::Package::Entry& entry : package_.entries) {
      const auto is_key = [](const sip4d::Package::Column& column) { return column.connid == "id"; };
      const auto key = std::find_if(entry.columns.begin(), entry.columns.end(), is_key);
      PropertyReader& reader = readers_.emplace_back(PropertyReader::Dialect::sip4d, entry.columns);
      read_entry(readers_.size() - 1, [&](const RawFeature& feature) {
        reader.survey(feature);
        ++info_.rows;
        if (const auto* process = feature.property("process_type");
            process != nullptr && process->text == "ALERT_MESSAGE")
          ++alerts;
        const auto* id = key != entry.columns.end() ? feature.property(key->name) : nullptr;
        if (const std::string text = id != nullptr ? id->value().canonical() : ""; !trimmed(text).empty())
          keys.insert(short_hash(text));
      });
      reader.finish_survey(info_);
    }
    if (alerts > 0 && alerts == info_.rows && info_.layer_id.empty()) info_.layer_id = alert_layer;
    const auto key = std::find_if(info_.columns.begin(), info_.columns.end(),
                                  [](const SourceColumn& each) { return each.connid == "id"; });
    if (key != info_.columns.end() && keys.size() == info_.rows) {
      info_.key_column = static_cast<std::size_t>(key - info_.columns.begin());
      // Two prefectures may both have a shelter number 1.
      info_.key_scope = package_.author + '\n' + package_.area;
    }
  }

  ZipReader zip_;
  sip4d::Package package_;
  std::vector<PropertyReader> readers_;
  SourceInfo info_;
};

}  // namespace

std::unique_ptr<Source> open_geojson_source(const File& file, const SourceOptions& options) {
  return std::make_unique<GeoJsonSource>(file, options);
}

std::unique_ptr<Source> open_sip4d_source(const File& file, const SourceOptions& options) {
  return std::make_unique<Sip4dSource>(file, options);
}

}  // namespace xics
