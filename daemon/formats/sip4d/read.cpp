#include <algorithm>
#include <unordered_set>

#include "daemon/formats/geojson/geojson.hpp"
#include "daemon/formats/geojson/property_reader.hpp"
#include "daemon/formats/sip4d/sip4d.hpp"
#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"

namespace xics::sip4d {
namespace {

class Sip4dSource final : public Source {
 public:
  Sip4dSource(const File& file, const SourceOptions& options) : zip_{file}, package_{read_package(zip_)} {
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
    const std::string stem = package_.folder + std::string{attachment_folder} + to_hex(view_of(blob.sha256));
    for (const ZipReader::Member& member : zip_.members())
      if (member.name.starts_with(stem) && member.size == blob.size) return zip_.open(member);
    return {};
  }

 private:
  void read_entry(std::size_t entry, const std::function<void(RawFeature&)>& visit) const {
    const ZipReader::Member& member = *package_.entries[entry].member;
    try {
      geojson::check_degrees(read_geojson(zip_.open(member), visit)["crs"]);
    } catch (const Error& error) {
      throw error.at(shown(member.name));
    }
  }

  void survey() {
    std::unordered_set<std::uint64_t> keys;
    std::uint64_t alerts = 0;
    for (const Package::Entry& entry : package_.entries) {
      const auto is_key = [](const Package::Column& column) { return column.connid == "id"; };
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
  Package package_;
  std::vector<PropertyReader> readers_;
  SourceInfo info_;
};

}  // namespace

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  if (input.kind != Input::Kind::zip || !is_package(*input.zip)) return nullptr;
  return std::make_unique<Sip4dSource>(input.file, options);
}

}  // namespace xics::sip4d
