#include "storage/model/attachment.hpp"

#include <nlohmann/json.hpp>

#include "storage/base/error.hpp"
#include "storage/base/json.hpp"
#include "storage/base/limits.hpp"

namespace xics {
namespace {

Json blob_json(const Blob& blob) { return {{"sha256", to_hex(view_of(blob.sha256))}, {"size", blob.size}}; }

std::optional<Blob> blob_from(const Json& json) {
  const auto hash = hash_from_hex(text_or_empty(json, "sha256"));
  const Json* size = member(json, "size");
  if (!hash || size == nullptr || !size->is_number_unsigned() || size->get<std::uint64_t>() > limits::attachment_bytes)
    return std::nullopt;
  return Blob{*hash, size->get<std::uint64_t>()};
}

}  // namespace

std::string Attachment::id() const { return to_hex(view_of(hash_of(name, view_of(original.sha256))).substr(0, 16)); }

Value Attachment::to_value() const {
  Json json{{"name", name}, {"type", media_type}};
  json.update(blob_json(original));
  if (thumbnail) json["thumbnail"] = blob_json(*thumbnail);
  return json_text(json);
}

std::optional<Attachment> Attachment::from_cell(std::string_view name, const Value& value) {
  if (!name.starts_with(cell::attachment_prefix) || value.text() == nullptr) return std::nullopt;
  Json json;
  try {
    json = parse_json(*value.text(), "an attachment");
  } catch (const Error&) {
    return std::nullopt;
  }
  const auto original = blob_from(json);
  if (!original) return std::nullopt;
  const Json* thumbnail = member(json, "thumbnail");
  return Attachment{text_or_empty(json, "name"), text_or_empty(json, "type"), *original,
                    thumbnail != nullptr ? blob_from(*thumbnail) : std::nullopt};
}

std::vector<Attachment> attachments_of(const Feature& feature) {
  std::vector<Attachment> found;
  for (const Cell& each : feature.cells)
    if (auto attachment = Attachment::from_cell(each.name, each.value)) found.push_back(std::move(*attachment));
  return found;
}

}  // namespace xics
