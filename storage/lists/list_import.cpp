#include "storage/lists/list_import.hpp"

#include "storage/base/text.hpp"
#include "storage/incidents/marks.hpp"

namespace xics {
namespace {

ListImport list_import_in(const Feature& record) {
  const auto number = [&](std::string_view name) {
    const std::int64_t* value = record.value(name).integer();
    return value != nullptr ? *value : 0;
  };
  ListImport list{
      .id = record.id,
      .layer = {record.text("mode") == name_of(Mode::drill) ? Mode::drill : Mode::live, record.text("layer")},
      .series = record.text("series"),
      .content = record.text("content"),
      .name = record.text("name"),
      .dating = static_cast<ListImport::Dating>(number("dating")),
      .time = number("time"),
      .rank = number("rank"),
      .imported = number("imported"),
      .occurrence = number("occurrence"),
      .resets = number("resets"),
      .after = Uuid::parse(record.text("after")),
      .wrote = read_mark(record.value("wrote")).ids({})};
  const std::string cells = record.text("cells");
  for (const std::string_view name : split(cells, '\n')) list.cells.emplace_back(name);
  if (!record.value("absent").is_null()) {
    const std::string bytes = from_base64(record.text("absent"), Base64::standard).value_or("");
    ByteReader in{bytes};
    list.absent.emplace(bytes.size() / sizeof(Uuid));
    for (Uuid& id : *list.absent) id.bytes = in.fixed<ByteArray<16>>();
  }
  return list;
}

}  // namespace

std::vector<ListImport> list_imports(Reader& reader) {
  std::vector<ListImport> all;
  reader.scan(fleet_layer::lists(), {}, [&](Feature&& record) {
    all.push_back(list_import_in(record));
    return true;
  });
  return all;
}

std::vector<ListImport> list_imports(Reader& reader, const LayerKey& layer) {
  std::vector<ListImport> all;
  reader.scan(fleet_layer::lists(), {.equal = {{"layer", layer.id}, {"mode", name_of(layer.mode)}}},
              [&](Feature&& record) {
                all.push_back(list_import_in(record));
                return true;
              });
  return all;
}

void record_list_import(Transaction& transaction, const ListImport& list, const Actor& actor) {
  ByteWriter absent;
  for (const Uuid id : list.absent.value_or(std::vector<Uuid>{})) absent.fixed(id.bytes);
  Slot slot = transaction.open(fleet_layer::lists(), list.id);
  write_cells(transaction, slot, actor,
              {{"mode", name_of(list.layer.mode)},
               {"layer", list.layer.id},
               {"series", list.series},
               {"content", list.content},
               {"name", list.name},
               {"dating", static_cast<std::int64_t>(list.dating)},
               {"time", list.time},
               {"rank", list.rank},
               {"imported", list.imported},
               {"occurrence", list.occurrence},
               {"resets", list.resets},
               {"after", list.after ? list.after->text() : ""},
               {"wrote", mark_of(Holdings{list.wrote})},
               {"cells", joined(list.cells, "\n")},
               {"absent", list.absent ? Value{to_base64(absent.bytes(), Base64::standard)} : Value{}}},
              Conflicts::none);
}

}  // namespace xics
