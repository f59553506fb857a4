#pragma once

#include "daemon/node/node.hpp"
#include "daemon/work/reports/placeholders.hpp"

// Report templates: workbooks attached to features of the layer `report_form`.
namespace xics {

struct ReportForm {
  std::string name;
  std::string workbook;
  // Only the shipped form's do. A fleet's own template keeps the heights that its maker gave it.
  bool rows_grow = false;
};

// The shipped template, with the items of the Fire and Disaster Management Agency's form 4, part 1.
constexpr std::string_view form4_id = "form4";

LayerKey forms_in(Mode mode);
// Throws Errc::not_found, or Errc::not_here_yet while its file is on its way.
ReportForm form_with_id(Node& node, Mode mode, std::string_view id);
// Under a name that exists it becomes that template's next version, and the history keeps the earlier ones.
Uuid add_form(Node& node, Mode mode, const Actor& actor, const ReportForm& form);

// Checks every placeholder on the way.
std::vector<std::string> questions_in(Node& node, std::string_view workbook);
// The workbook, from one snapshot.
std::string filled_form(Node& node, const ReportForm& form, const ReportContext& context);

}  // namespace xics
