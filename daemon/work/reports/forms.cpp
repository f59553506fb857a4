#include "daemon/work/reports/forms.hpp"

#include <algorithm>

#include "daemon/formats/xlsx/row_heights.hpp"
#include "daemon/formats/xlsx/template.hpp"
#include "daemon/formats/xlsx/xlsx.hpp"
#include "storage/base/embedded.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/entry.hpp"

namespace xics {

EmbeddedFiles form4_parts();

namespace {

std::string shipped_form4() {
  // CMake cannot list a file by the first of these names.
  const std::map<std::string_view, std::string> names{{"content-types.xml", "[Content_Types].xml"},
                                                      {"package.rels", "_rels/.rels"},
                                                      {"workbook.rels", "xl/_rels/workbook.xml.rels"},
                                                      {"workbook.xml", "xl/workbook.xml"},
                                                      {"styles.xml", "xl/styles.xml"},
                                                      {"sheet.xml", "xl/worksheets/sheet1.xml"}};
  ZipWriter zip;
  for (const EmbeddedFile& part : form4_parts())
    zip.add(names.at(part.name), std::string{part.bytes}, ZipWriter::Packing::deflated);
  return zip.to_bytes();
}

}  // namespace

LayerKey forms_in(Mode mode) { return {mode, std::string{record_layer::report_form}}; }

ReportForm form_with_id(Node& node, Mode mode, std::string_view id) {
  if (id == form4_id) return {"災害概況即報", shipped_form4(), true};
  const auto uuid = Uuid::parse(id);
  const auto record = uuid ? node.store.read().find(forms_in(mode), *uuid) : std::nullopt;
  if (!record || record->deleted()) fail(Errc::not_found, "there is no report template {}", shown(id));
  const Cell* newest = nullptr;
  for (const Cell& each : record->cells)
    if (Attachment::from_cell(each.name, each.value) && (newest == nullptr || newest->stamp < each.stamp))
      newest = &each;
  const auto file = newest != nullptr ? Attachment::from_cell(newest->name, newest->value) : std::nullopt;
  if (!file || !node.store.blobs().has_sound(file->original.sha256))
    fail(Errc::not_here_yet, "the file of {} has not arrived on this box yet", shown(record->text("name")));
  if (file->original.size > limits::template_bytes)
    fail(Errc::too_large, "a template may have {}", byte_size(limits::template_bytes));
  return {record->text("name"), read_file(node.store.blobs().path_of(file->original.sha256))};
}

std::vector<std::string> questions_in(Node& node, std::string_view workbook) {
  const std::shared_ptr<const Catalogue> catalogue = node.store.catalogue();
  std::vector<std::string> questions;
  xlsx::fill_template(workbook, [&](std::string_view placeholder) {
    if (const auto question = check_placeholder(*catalogue, placeholder);
        question && std::ranges::count(questions, *question) == 0)
      questions.push_back(*question);
    return Value{};
  });
  return questions;
}

Uuid add_form(Node& node, Mode mode, const Actor& actor, const ReportForm& form) {
  questions_in(node, form.workbook);
  const Attachment file{form.name + ".xlsx", std::string{xlsx::media_type},
                        node.store.blobs().add(source_of(form.workbook))};
  const Edit edit{forms_in(mode), Uuid::derived(record_layer::report_form, form.name), actor, {{"name", form.name}}};
  node.store.write([&](Transaction& transaction) {
    if (transaction.find(edit.layer, edit.feature))
      undelete_feature(transaction, edit);
    else
      create_feature(transaction, edit);
    Slot slot = transaction.open(edit.layer, edit.feature);
    for (const Attachment& earlier : attachments_of(slot.feature()))
      if (earlier.id() != file.id()) write_cells(transaction, slot, edit.actor, {{earlier.cell_name(), Value{}}});
    if (slot.feature().value(file.cell_name()).is_null())
      write_cells(transaction, slot, edit.actor, {{file.cell_name(), file.to_value()}});
    transaction.mark_blob_held(file.original.sha256);
  });
  return edit.feature;
}

std::string filled_form(Node& node, const ReportForm& form, const ReportContext& context) {
  Snapshot snapshot = node.store.read();
  Placeholders placeholders{snapshot, context};
  const auto value_of = [&](std::string_view text) {
    node.check_running();
    return placeholders.value_of(text);
  };
  const std::string filled =
      xlsx::fill_template(form.workbook, value_of, [&] { return placeholders.take_footnotes(); });
  return form.rows_grow ? xlsx::with_rows_grown(filled) : filled;
}

}  // namespace xics
