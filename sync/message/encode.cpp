#include <algorithm>
#include <unordered_map>

#include "sync/message/message.hpp"
#include "sync/sip4d/package_writer.hpp"

namespace xics {
namespace {

void keep_only_written_cells(Unit& unit) {
  std::erase_if(unit.feature.cells, [&](const Cell& cell) {
    return std::none_of(unit.revisions.begin(), unit.revisions.end(), [&](const Revision& revision) {
      const CellWrite* write = revision.find(cell.name);
      return write != nullptr && write->stamp == cell.stamp;
    });
  });
}

// Lists the revisions feature by feature, in the order of the GeoJSON.
class RevisionListWriter {
 public:
  explicit RevisionListWriter(const sip4d::Columns& columns) : columns_{columns} {}

  void add(const Unit& unit) {
    const RevisionEncoder encoder{[&](ByteWriter& out, const std::string& name) { out.number(number_of(name)); },
                                  [&](const CellWrite& write) {
                                    Name& name = names_[number_of(write.name)];
                                    const Cell* shown = unit.feature.find(write.name, name.hint);
                                    return shown != nullptr &&
                                           sip4d::Columns::carries_exactly(name.type, write.value) &&
                                           shown->value == write.value;
                                  }};
    body_.byte(unit.continues ? 1 : 0).number(unit.revisions.size());
    for (const Revision& revision : unit.revisions) {
      const auto [known, is_new] = writers_.try_emplace(revision.writer->id, WriterState{writers_.size(), 0});
      if (is_new) {
        revision.writer->id.write_to(writer_table_);
        writer_table_.fixed(revision.writer->node).text(revision.writer->node_name);
      }
      WriterState& writer = known->second;
      body_.number(writer.number).signed_number(static_cast<std::int64_t>(revision.seq - writer.last_seq));
      writer.last_seq = revision.seq;
      encoder.write(body_, revision);
    }
  }

  std::string finish(const LayerKey& layer) {
    ByteWriter out;
    out.number(message_version).byte(static_cast<std::uint8_t>(layer.mode)).text(layer.id);
    out.number(writers_.size()).raw(writer_table_.bytes());
    out.number(names_.size()).raw(name_table_.bytes());
    return out.raw(body_.bytes()).take();
  }

 private:
  struct WriterState {
    std::size_t number;
    Seq last_seq;
  };

  struct Name {
    std::string text;
    std::optional<sip4d::ColumnType> type;
    std::size_t hint;
  };

  // Each name is asked for twice, and most revisions have them in the order in which they were first listed.
  std::size_t number_of(const std::string& name) {
    for (const std::size_t guess : {last_name_ + 1, last_name_})
      if (guess < names_.size() && names_[guess].text == name) return last_name_ = guess;
    const auto [known, is_new] = name_numbers_.try_emplace(name, names_.size());
    if (is_new) {
      names_.push_back({name, columns_.type_of(name), 0});
      name_table_.text(name);
    }
    return last_name_ = known->second;
  }

  const sip4d::Columns& columns_;
  std::map<WriterId, WriterState> writers_;
  std::vector<Name> names_;
  std::unordered_map<std::string, std::size_t> name_numbers_;
  std::size_t last_name_ = 0;
  ByteWriter writer_table_, name_table_, body_;
};

}  // namespace

std::string encode_message(const LayerKey& key, const Layer& layer, std::vector<Unit> units, Detail detail,
                           const std::string& disaster) {
  sip4d::PackageWriter::Options options{.columns = {.thin = detail == Detail::thin}};
  if (!disaster.empty()) options.sender.disaster = disaster;
  sip4d::PackageWriter package{key.mode, layer, std::move(options)};
  std::vector<std::pair<int, const Unit*>> by_entry;
  for (Unit& unit : units) {
    if (detail == Detail::thin) keep_only_written_cells(unit);
    package.survey(unit.feature);
    by_entry.emplace_back(sip4d::PackageWriter::entry_of(unit.feature), &unit);
  }
  std::sort(by_entry.begin(), by_entry.end());
  RevisionListWriter revisions{package.columns()};
  for (const auto& [entry, unit] : by_entry) {
    package.add(unit->feature);
    revisions.add(*unit);
  }
  ZipWriter zip = package.finish();
  zip.add(std::string{revisions_member}, revisions.finish(key), ZipWriter::Packing::stored);
  return zip.to_bytes();
}

}  // namespace xics
