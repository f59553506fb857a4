#include "storage/incidents/marks.hpp"

#include <charconv>

#include "storage/base/error.hpp"

namespace xics {

Value mark_of(const Holdings& held) {
  ByteWriter out;
  held.ids({}).revisions().write_to(out);
  return to_base64(out.bytes(), Base64::standard);
}

Holdings read_mark(const Value& mark) {
  const auto bytes = mark.text() != nullptr ? from_base64(*mark.text(), Base64::standard) : std::nullopt;
  if (!bytes) return {};
  try {
    ByteReader in{*bytes};
    return Holdings{IdSet::read_from(in)};
  } catch (const Error&) {
    return {};
  }
}

// Members may be imported, as no record can, but they too outlast an incident.
bool is_map_layer(std::string_view id) { return !record_layer::has(id) && id != position_layer && id != "unit_member"; }

void scan_map_revisions(Reader& reader, Mode mode, const IdSet& ids,
                        const std::function<void(const Revision&, bool)>& visit) {
  for (const auto& [id, seqs] : ids) {
    const auto writer = id.is_file() ? nullptr : reader.writer(id);
    if (!writer || writer->layer.mode != mode || !is_map_layer(writer->layer.id)) continue;
    reader.scan_revisions(id, seqs, [&](Revision&& revision, bool only) {
      visit(revision, only);
      return true;
    });
  }
}

std::map<NodeId, Holdings> marks_by_node(const Feature& record, std::string_view prefix) {
  std::map<NodeId, Holdings> marks;
  for (const Cell& each : record.cells) {
    std::uint64_t node = 0;
    if (!each.name.starts_with(prefix) || each.value.is_null()) continue;
    std::from_chars(each.name.data() + prefix.size(), each.name.data() + each.name.size(), node, 16);
    marks.emplace(NodeId{node}, read_mark(each.value));
  }
  return marks;
}

IdSet own_map_revisions(Reader& reader, Mode mode, NodeId self, const IdSet& ids) {
  return ids.revisions().where([&](WriterId id) {
    const auto writer = reader.writer(id);
    return writer && writer->node == self && writer->layer.mode == mode && is_map_layer(writer->layer.id);
  });
}

}  // namespace xics
