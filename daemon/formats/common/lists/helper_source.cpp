#include "daemon/formats/common/lists/helper_source.hpp"

namespace xics {

std::unique_ptr<Source> open_with_helper(const File& file, const char* driver, const char* name, const char* title,
                                         const SourceOptions& options) {
  const TempFolder folder{options.temp_folder};
  folder.put(name, file.source());
  Spool spool = read_spool(options.helper.run(fmt::format("read {} files", title), folder, {"read", driver, name}));
  return open_table_source(choose_sheets(std::move(spool), options), {title}, options);
}

std::unique_ptr<Source> open_xml_with_helper(std::string_view text, const char* driver, const char* name,
                                             const TableFormat& format, const std::vector<std::string>& warnings,
                                             const SourceOptions& options) {
  const TempFolder folder{options.temp_folder};
  const File copy = folder.create(name);
  copy.write(R"(<?xml version="1.0" encoding="UTF-8"?>)");
  copy.write(text);
  Spool spool = read_spool(options.helper.run("read " + format.title, folder, {"read", driver, name}));
  spool.warnings.insert(spool.warnings.end(), warnings.begin(), warnings.end());
  SourceOptions whole = options;
  if (whole.reading.sheet.empty()) whole.reading.sheet = "*";
  return open_table_source(choose_sheets(std::move(spool), whole), format, options);
}

}  // namespace xics
