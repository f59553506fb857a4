#include <algorithm>
#include <nlohmann/json.hpp>

#include "daemon/atlas/reading/readers.hpp"

// JMA's code tables have no header, so each is known by its columns, the length of its codes and a word in it.
namespace xics::atlas {
namespace {

// The row's codes, with the leading zero that a spreadsheet drops put back. None if the row is not of this table.
std::vector<std::string> codes_in(std::vector<std::string>& cells, const Json& known) {
  std::vector<std::string> codes;
  if (cells.size() != known["columns"].get<std::size_t>()) return {};
  for (const Json& column : known["codes"]) {
    std::string& code = cells[column[0].get<std::size_t>()];
    const auto digits = column[1].get<std::size_t>();
    if (code.empty() || code.size() > digits || code.size() + 1 < digits ||
        code.find_first_not_of("0123456789") != SIZE_MAX)
      return {};
    code.insert(0, digits - code.size(), '0');
    if (std::ranges::count(codes, code) == 0) codes.push_back(code);
  }
  return codes;
}

}  // namespace

bool read_code_table(const TextTable& table, Compiler& compiler) {
  const Json& all = known_layouts()["codes"];
  for (const Json& known : all["tables"]) {
    const auto fits = [&](TextTable::Row row) { return !codes_in(row.cells, known).empty(); };
    if (2 * std::ranges::count_if(table.start, fits) <= std::ssize(table.start) ||
        table.text.find(text_or_empty(known, "word")) == SIZE_MAX)
      continue;
    const Content content{"codes", text_or_empty(known, "name"), text_or_empty(all, "credit"), 1};
    table.scan(0, [&](const TextTable::Row& row) {
      std::vector<std::string> cells = row.cells;
      const std::vector<std::string> codes = codes_in(cells, known);
      if (codes.empty()) return compiler.leave_out([&] { return fmt::format("line {}", row.line); });
      compiler.writer.add_code_row(content.title, codes, cells);
      compiler.count(content);
    });
    return true;
  }
  return false;
}

}  // namespace xics::atlas
