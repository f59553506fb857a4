#include "sync/geojson/writer.hpp"

#include <algorithm>

#include "storage/model/value_json.hpp"

namespace xics {

GeoJsonWriter::GeoJsonWriter(const Layer& layer) {
  for (const Field& field : layer.fields) {
    Key& key = keys_.emplace_back(Key{field.name, {}});
    append_json_string(key.json, field.name);
    key.json += ':';
  }
}

void GeoJsonWriter::append(std::string& out, const Feature& feature, std::string_view more) const {
  out += R"({"type":"Feature","id":")";
  out += feature.id.text();
  out += R"(","geometry":)";
  append_json_value(out, feature.value(cell::geometry));
  out += R"(,"properties":{)";
  auto unwritten = std::count_if(feature.cells.begin(), feature.cells.end(),
                                 [](const Cell& each) { return cell::is_field(each.name); });
  for (const Key& key : keys_) {
    const Cell* found = feature.find(key.name);
    out += key.json;
    if (found != nullptr) {
      append_json_value(out, found->value);
      --unwritten;
    } else {
      out += "null";
    }
    out += ',';
  }
  for (auto each = feature.cells.begin(); unwritten > 0 && each != feature.cells.end(); ++each) {
    const auto defined = [&](const Key& key) { return key.name == each->name; };
    if (!cell::is_field(each->name) || std::any_of(keys_.begin(), keys_.end(), defined)) continue;
    append_json_string(out, each->name);
    out += ':';
    append_json_value(out, each->value);
    out += ',';
  }
  out += feature.published() ? R"("_pub":true})" : R"("_pub":false})";
  out += more;
  out += '}';
}

}  // namespace xics
