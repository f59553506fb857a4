#include "daemon/api/features/feature_copy.hpp"

#include <algorithm>
#include <charconv>
#include <nlohmann/json.hpp>

#include "daemon/api/features/feature_view.hpp"
#include "daemon/api/features/paths.hpp"
#include "storage/base/fnv.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

// A tablet searches its copy in memory.
constexpr std::uint64_t most_copied_features = 25'000;
constexpr std::uint64_t most_copied_bytes = 150 * limits::mib;
// An answer must get through a short stay in range.
constexpr std::size_t most_lacking_bytes = 2 * limits::mib;

// `items` takes any field's name as a filter, and no field can have these.
constexpr const char* by_parts = "_copy:parts";
constexpr const char* by_ids = "_copy:ids";

constexpr std::size_t copy_parts = 256;
constexpr std::size_t part_digits = 2;
// Few enough that JavaScript adds them exactly.
constexpr std::size_t tag_digits = 12;
constexpr std::uint64_t tag_mask = (std::uint64_t{1} << (4 * tag_digits)) - 1;

std::size_t copy_part_of(Uuid id) { return fnv1a(view_of(id.bytes)) % copy_parts; }

std::string tag_text(std::uint64_t tag) { return fmt::format("{:012x}", tag & tag_mask); }

std::string copied_json(Reader& reader, const LayerKey& layer, const Feature& feature) {
  std::string json;
  FeatureView{reader, layer, FeatureView::Detail::copy}.append(json, feature);
  return json;
}

std::uint64_t tag_of_json(std::string_view json) { return short_hash(json) & tag_mask; }

Fingerprint copy_fingerprint(Reader& reader, const LayerKey& layer, const Feature& feature) {
  const std::string json = copied_json(reader, layer, feature);
  return {tag_of_json(json), json.size()};
}

std::optional<Fingerprints> fingerprints_asked(Node& node, const Request& request, const LayerKey& layer) {
  CopyRequest wanted{layer, {}, most_copied_features, most_copied_bytes, &copy_fingerprint};
  if (request.query.contains("bbox")) {
    wanted.box = parse_box(request.query_text("bbox"));
    if (!wanted.box || wanted.box->empty())
      throw Error{Errc::invalid, "bbox must be WEST,SOUTH,EAST,NORTH in degrees", "bbox"};
  }
  return node.views.fingerprints(wanted);
}

std::set<std::uint64_t> hex_numbers_in(const Request& request, const char* name, std::size_t digits) {
  const std::string text = request.query_text(name);
  std::set<std::uint64_t> numbers;
  for (std::size_t at = 0; at < text.size(); at += digits) {
    const char* first = text.data() + at;
    std::uint64_t number = 0;
    if (text.size() - at < digits || std::from_chars(first, first + digits, number, 16).ptr != first + digits)
      throw Error{Errc::invalid, fmt::format("{} must be a run of numbers of {} hexadecimal digits each", name, digits),
                  name};
    numbers.insert(number);
  }
  return numbers;
}

// The features that the sender may lack. Takes out of `held` the tags that are known to stand.
std::vector<Uuid> copy_candidates(Node& node, const Request& request, const LayerKey& layer,
                                  std::set<std::uint64_t>& held) {
  std::vector<Uuid> ids;
  if (request.query.contains(by_ids)) {
    const std::string list = request.query_text(by_ids);
    for (const std::string_view text : split(list, ',')) {
      const std::optional<Uuid> id = Uuid::parse(text);
      if (!id)
        throw Error{Errc::invalid, fmt::format("{} must list features' ids, not {}", by_ids, shown(text)), by_ids};
      ids.push_back(*id);
    }
    return ids;
  }
  const std::set<std::uint64_t> parts = hex_numbers_in(request, by_parts, part_digits);
  const std::optional<Fingerprints> all = fingerprints_asked(node, request, layer);
  if (!all) fail(Errc::invalid, "{} is too large to copy; choose a smaller area", layer.id);
  for (const auto& [id, fingerprint] : *all)
    if (parts.contains(copy_part_of(id)) && held.erase(fingerprint.tag) == 0) ids.push_back(id);
  return ids;
}

}  // namespace

Response get_copy_digest(Node& node, Request& request) {
  const std::optional<Fingerprints> all = fingerprints_asked(node, request, layer_in(node, request));
  if (!all) return json_response({{"digest", nullptr}});
  std::uint64_t whole = 0;
  for (const auto& [id, fingerprint] : *all) whole += fingerprint.tag;
  Json answer{{"digest", tag_text(whole)}, {"count", all->size()}};
  if (request.query_text("held") == tag_text(whole)) return json_response(answer);
  std::map<std::size_t, std::uint64_t> sums;
  for (const auto& [id, fingerprint] : *all) sums[copy_part_of(id)] += fingerprint.tag;
  Json& parts = answer["parts"] = Json::object();
  for (const auto& [part, sum] : sums) parts[fmt::format("{:02x}", part)] = tag_text(sum);
  return json_response(answer);
}

bool asks_for_copy(const Request& request) {
  return request.query.contains(by_parts) || request.query.contains(by_ids);
}

Response get_lacking_features(Node& node, Request& request) {
  const LayerKey layer = layer_in(node, request);
  std::set<std::uint64_t> held = hex_numbers_in(request, "_copy:held", tag_digits);
  const std::vector<Uuid> ids = copy_candidates(node, request, layer, held);
  Snapshot snapshot = node.store.read();
  std::string features;
  bool more = false;
  for (const Uuid id : ids) {
    more = features.size() > most_lacking_bytes;
    if (more) break;
    const std::optional<Feature> feature = snapshot.find(layer, id);
    if (!feature || feature->deleted()) continue;
    std::string json = copied_json(snapshot, layer, *feature);
    const std::uint64_t tag = tag_of_json(json);
    if (held.erase(tag) > 0) continue;
    json.pop_back();
    features += fmt::format(R"({}{},"tag":"{}"}})", features.empty() ? "" : ",", json, tag_text(tag));
  }
  // Not before the last answer, or a copy would drop a changed feature while its new form is still to come.
  Json gone = Json::array();
  if (!more)
    for (const std::uint64_t tag : held) gone.push_back(tag_text(tag));
  return text_response(fmt::format(R"({{"type":"FeatureCollection","more":{},"gone":{},"features":[{}]}})", more,
                                   json_text(gone), features),
                       geojson_type);
}

}  // namespace xics
