#include <algorithm>
#include <map>

#include "daemon/exports/style.hpp"
#include "daemon/exports/writers.hpp"
#include "daemon/media/media_type.hpp"

namespace xics {

void write_package(const PackageContent& content, const Path& target) {
  constexpr std::size_t most_classes = 100;
  const Field* status = status_field(content.layer);
  std::vector<std::string> statuses = status != nullptr ? status->choice_values() : std::vector<std::string>{};
  const auto style = [&](ShapeType shapes) {
    return sip4d_style(label_in_japanese(content.layer.title, content.layer.id), shapes,
                       status != nullptr ? sip4d::column_name_for(status->name) : "uuid", statuses);
  };
  sip4d::PackageWriter package{
      content.mode, content.layer, {{.list_items = true}, content.sender, folder_of(target), style}};
  std::map<Hash, std::string_view> files;
  content.scan([&](const Feature& feature) {
    package.survey(feature);
    // A feature whose status has no class would not be drawn.
    if (const std::string text = status != nullptr ? feature.text(status->name) : "";
        !text.empty() && statuses.size() < most_classes && std::ranges::count(statuses, text) == 0)
      statuses.push_back(text);
    for (const Attachment& attachment : attachments_of(feature)) {
      files.emplace(attachment.original.sha256, extension_for(attachment.media_type));
      if (attachment.thumbnail) files.emplace(attachment.thumbnail->sha256, ".jpg");
    }
  });
  content.scan([&](const Feature& feature) { package.add(feature); });
  ZipWriter zip = package.finish();
  for (const auto& [sha256, extension] : files)
    if (const Path file = content.file_of(sha256); std::filesystem::exists(file))
      zip.add_file(fmt::format("{}{}{}", sip4d::attachment_folder, to_hex(view_of(sha256)), extension), file,
                   ZipWriter::Packing::stored);
  zip.write_to(target);
}

}  // namespace xics
