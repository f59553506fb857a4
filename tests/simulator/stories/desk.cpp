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

bool has_warning(const ImportReport& report, std::string_view words) {
  return std::ranges::any_of(report.warnings, [&](const std::string& each) { return mentions(each, words); });
}

}  // namespace xics::test
