#include <nlohmann/json.hpp>

#include "daemon/api/command_post/routes.hpp"
#include "daemon/formats/xlsx/xlsx.hpp"
#include "daemon/work/reports/forms.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

Json form_json(Node& node, const Request& request, const std::string& id, const std::string& name) {
  try {
    const ReportForm form = form_with_id(node, mode_in(request), id);
    return {{"id", id}, {"name", form.name}, {"questions", questions_in(node, form.workbook)}};
  } catch (const Error& error) {
    return {{"id", id}, {"name", name}, {"questions", Json::array()}, {"problem", error.what()}};
  }
}

Response list_forms(Node& node, Request& request) {
  Json forms = Json::array({form_json(node, request, std::string{form4_id}, "")});
  node.store.read().scan(forms_in(mode_in(request)), {}, [&](Feature&& record) {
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

Response post_form(Node& node, Request& request) {
  const std::string name = request.query_text("name");
  const std::string workbook = request.upload->read_at(
      0, static_cast<std::size_t>(std::min<std::uint64_t>(request.upload->size(), limits::template_bytes)));
  const Uuid id = add_form(node, mode_in(request), node.actor(request.user), {name, workbook});
  return json_response(form_json(node, request, id.text(), name), 201);
}

Response workbook_response(std::string workbook, const std::string& name) {
  Response response = text_response(std::move(workbook), xlsx::media_type);
  response.headers["Content-Disposition"] = disposition("attachment", name + ".xlsx");
  return response;
}

Response get_template(Node& node, Request& request) {
  ReportForm form = form_with_id(node, mode_in(request), request.parameters.at("id"));
  return workbook_response(std::move(form.workbook), form.name);
}

Response fill_form(Node& node, Request& request) {
  const ReportForm form = form_with_id(node, mode_in(request), request.parameters.at("id"));
  const Json body = request.json();
  ReportContext context{mode_in(request), request.query_time("at"), node.actor(request.user), node.identity.name(),
                        node.zone_offset};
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
  return workbook_response(filled_form(node, form, context),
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
