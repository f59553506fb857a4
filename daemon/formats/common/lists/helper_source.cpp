#include "daemon/formats/common/lists/helper_source.hpp"

namespace xics {

std::unique_ptr<Source> open_with_helper(const File& file, const char* driver, const char* name, const char* title,
                                         const SourceOptions& options) {
  const TempFolder folder{options.temp_folder};
  folder.put(name, file.source());
  Spool spool = read_spool(options.helper.run(fmt::format("read {} files", title), folder, {"read", driver, name}));
  return open_table_source(choose_sheets(std::move(spool), options), {title}, options);
}

}  // namespace xics
