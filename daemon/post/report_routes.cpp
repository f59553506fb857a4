#include <nlohmann/json.hpp>

#include "daemon/post/routes.hpp"
#include "daemon/reports/placeholders.hpp"
#include "daemon/reports/workbook.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "storage/edit/entry.hpp"

namespace xics {
namespace {

constexpr std::string_view workbook_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
constexpr std::string_view form4_id = "form4";

struct ReportForm {
  std::string name;
  std::string workbook;
};

LayerKey forms_in(const Request& request) { return {mode_in(request), std::string{record_layer::report_form}}; }

ReportForm form_with_id(Node& node, const Request& request, std::string_view id) {
  if (id == form4_id) return {"災害概況即報", shipped_form4()};
  const auto uuid = Uuid::parse(id);
  const auto record = uuid ? node.store.read().find(forms_in(request), *uuid) : std::nullopt;
  if (!record || record->deleted()) fail(Errc::not_found, "there is no report template {}", shown(id));
  const Cell* newest = nullptr;
  for (const Cell& each : record->cells)
    if (Attachment::from_cell(each.name, each.value) && (newest == nullptr || newest->stamp < each.stamp))
      newest = &each;
  const auto file = newest != nullptr ? Attachment::from_cell(newest->name, newest->value) : std::nullopt;
  if (!file || !node.store.blobs().has(file->original.sha256))
    fail(Errc::not_here_yet, "the file of {} has not arrived on this box yet", shown(record->text("name")));
  if (file->original.size > limits::template_bytes)
    fail(Errc::too_large, "a template may have {}", byte_size(limits::template_bytes));
  return {record->text("name"), read_file(node.store.blobs().path_of(file->original.sha256))};
}

// Checks every placeholder on the way.
std::vector<std::string> questions_in(Node& node, std::string_view workbook) {
  const std::shared_ptr<const Catalogue> catalogue = node.store.catalogue();
  std::vector<std::string> questions;
  fill_workbook(workbook, [&](std::string_view placeholder) {
    if (const auto question = check_placeholder(*catalogue, placeholder);
        question && std::ranges::count(questions, *question) == 0)
      questions.push_back(*question);
    return Value{};
  });
  return questions;
}

Json form_json(Node& node, const Request& request, const std::string& id, const std::string& name) {
  try {
    const ReportForm form = form_with_id(node, request, id);
    return {{"id", id}, {"name", form.name}, {"questions", questions_in(node, form.workbook)}};
  } catch (const Error& error) {
    return {{"id", id}, {"name", name}, {"questions", Json::array()}, {"problem", error.what()}};
  }
}

Response list_forms(Node& node, Request& request) {
  Json forms = Json::array({form_json(node, request, std::string{form4_id}, "")});
  node.store.read().scan(forms_in(request), {}, [&](Feature&& record) {
    forms.push_back(form_json(node, request, record.id.text(), record.text("name")));
    return true;
  });
  return json_response({{"reports", std::move(forms)}});
}

std::uint64_t admit_form(Node& node, const Request& request) {
  if (!request.query.contains("name")) throw Error{Errc::invalid, "give the template's name as ?name=", "name"};
  check_name(request.query_text("name") + ".xlsx", "a template's name");
  check_name(request.query_text("name"), "a template's name");
  node.store.blobs().check_room(0);
  return limits::template_bytes;
}

// Under a name that exists it becomes that template's next version, and the history keeps the earlier ones.
Response post_form(Node& node, Request& request) {
  const std::string name = request.query_text("name");
  const std::string workbook = request.upload->read_at(
      0, static_cast<std::size_t>(std::min<std::uint64_t>(request.upload->size(), limits::template_bytes)));
  questions_in(node, workbook);
  const Attachment file{name + ".xlsx", std::string{workbook_type}, node.store.blobs().add(source_of(workbook))};
  const Edit edit{
      forms_in(request), Uuid::derived(record_layer::report_form, name), node.actor(request.user), {{"name", name}}};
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
  return json_response(form_json(node, request, edit.feature.text(), name), 201);
}

Response workbook_response(std::string workbook, const std::string& name) {
  Response response = text_response(std::move(workbook), workbook_type);
  response.headers["Content-Disposition"] = disposition("attachment", name + ".xlsx");
  return response;
}

Response get_template(Node& node, Request& request) {
  ReportForm form = form_with_id(node, request, request.parameters.at("id"));
  return workbook_response(std::move(form.workbook), form.name);
}

Response fill_form(Node& node, Request& request) {
  const ReportForm form = form_with_id(node, request, request.parameters.at("id"));
  const Json body = request.json();
  ReportContext context{mode_in(request), request.query_time("at"), node.actor(request.user), node.identity.name(),
                        node.config.zone_offset};
  if (const Json* answers = member(body, "answers")) {
    const std::vector<std::string> questions = questions_in(node, form.workbook);
    for (const auto& item : answers->items()) {
      if (std::ranges::count(questions, item.key()) == 0)
        throw Error{Errc::invalid,
                    fmt::format("the template does not ask {}; it asks {}", shown(item.key()), joined(questions, ", ")),
                    "answers"};
      context.answers[item.key()] =
          item.value().is_number() ? json_text(item.value()) : text_member(*answers, item.key()).value_or("");
    }
  }
  Snapshot snapshot = node.store.read();
  Placeholders placeholders{snapshot, context};
  return workbook_response(fill_workbook(form.workbook,
                                         [&](std::string_view text) {
                                           node.check_running();
                                           return placeholders.value_of(text);
                                         }),
                           context.mode == Mode::drill ? "訓練 " + form.name : form.name);
}

}  // namespace

Routes report_routes() {
  return {
      {"GET", "/api/{mode}/reports", Role::viewer, "Report templates, and what each asks", &list_forms},
      {"POST", "/api/{mode}/reports", Role::editor, "Add an xlsx template", &post_form, &admit_form},
      {"GET", "/api/{mode}/reports/{id}/template", Role::viewer, "A template as it was added", &get_template},
      {"POST", "/api/{mode}/reports/{id}/fill", Role::viewer, "A report, filled in", &fill_form},
  };
}

}  // namespace xics
