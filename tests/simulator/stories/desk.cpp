#include "tests/simulator/stories/desk.hpp"

#include <algorithm>

#include "daemon/exchange/export.hpp"

namespace xics::test {

ImportReport import_text(SimNode& node, std::string_view text, ImportRequest request) {
  const TempFile file{node.box.folder.path};
  file.write(text);
  request.user = User::administrator();
  return import_file(*node.whole, file, request);
}

std::string export_text(SimNode& node, const LayerKey& layer, const std::string& format, bool for_public) {
  const ExportedFile file = export_layer(*node.whole, {.layer = layer, .format = format, .for_public = for_public});
  return read_file(file.temporary->path());
}

std::map<Uuid, Feature> features_on(SimNode& node, const LayerKey& layer) {
  std::map<Uuid, Feature> features;
  node.box.store().read().scan(layer, {}, [&](Feature&& feature) {
    features.emplace(feature.id, feature);
    return true;
  });
  return features;
}

bool is_listed_as_loser(SimNode& node, const LayerKey& layer, Uuid id, const Value& value) {
  const std::vector<Revision> revisions = node.box.store().read().revisions(layer, id);
  return std::ranges::any_of(Merge{revisions}.conflicts(), [&](const Conflict& conflict) {
    return std::ranges::any_of(conflict.losers, [&](const Conflict::Side& side) { return side.value.same_as(value); });
  });
}

std::string writes_of(SimNode& node, const LayerKey& layer, Uuid id, std::string_view field) {
  std::string lines;
  for (const Revision& revision : node.box.store().read().revisions(layer, id)) {
    const CellWrite* write = revision.find(field);
    if (write == nullptr) continue;
    lines +=
        fmt::format("\n  {} by {}, origin {}{}{}, at {}, stamped {}, replacing", write->value.canonical(),
                    revision.writer->node_name, static_cast<int>(revision.origin), revision.vouched ? ", vouched" : "",
                    revision.doubted ? ", doubted" : "", revision.time - quake, write->stamp - quake);
    for (const Version version : write->replaces) lines += fmt::format(" {}", version.stamp - quake);
  }
  return lines + '\n';
}

bool has_warning(const ImportReport& report, std::string_view words) {
  return std::ranges::any_of(report.warnings, [&](const std::string& each) { return mentions(each, words); });
}

}  // namespace xics::test
