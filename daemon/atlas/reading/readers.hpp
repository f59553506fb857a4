#pragma once

#include "daemon/atlas/reading/compiler.hpp"
#include "daemon/formats/common/sheet.hpp"

// Each reader returns false for what is not its own, having added nothing. It throws for its own that cannot be used.
namespace xics::atlas {

// A text file's records. `start` are the first few that are not empty, as trimmed text.
struct TextTable {
  struct Row {
    std::uint64_t line;
    std::vector<std::string> cells;
    [[nodiscard]] std::string cell(std::size_t column) const { return column < cells.size() ? cells[column] : ""; }
  };
  std::string file_name;
  std::string_view text;
  std::vector<Row> start;
  // Visits the rows that are not empty, after that line.
  std::function<void(std::uint64_t after, const std::function<void(const Row&)>&)> scan;
};

bool read_census(const TextTable& table, Compiler& compiler);
bool read_code_table(const TextTable& table, Compiler& compiler);

// A list of objects, as Geolonia's files of one municipality are.
bool read_json_list(const Json& list, const std::string& file_name, Compiler& compiler);
bool read_topojson(const Json& topology, Compiler& compiler);

}  // namespace xics::atlas
