#pragma once

#include "daemon/formats/common/sheet.hpp"

namespace xics {

// Where a list's columns are named, below any title.
struct Header {
  // Merged cells make some headers two or three rows deep.
  std::vector<Record> rows;
  // Trimmed, and empty for a column with no name.
  std::vector<std::string> names;
  // With the group above it, where the name leaves that out. Otherwise empty.
  std::vector<std::string> labels;
  // How many of them are words that headers use.
  std::size_t known = 0;
  // The rows above it that say anything.
  std::vector<Record> titles;
  // The first few below it.
  std::vector<Record> samples;
};

// `row` is the user's choice, or 0. Nothing for a sheet that is no list. Throws, asking for --header-row, when in
// doubt.
std::optional<Header> find_header(const Sheet& sheet, std::uint64_t row);

// Why a row below the header is no entry of the list: "repeats the header". Empty when it is one.
std::string_view why_not_an_entry(const Header& header, const Record& record);

}  // namespace xics
