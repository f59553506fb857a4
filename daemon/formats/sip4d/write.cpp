#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "daemon/formats/common/style.hpp"
#include "daemon/formats/media/media_type.hpp"
#include "daemon/formats/sip4d/sip4d.hpp"
#include "daemon/formats/sip4d/style_member.hpp"

namespace xics::sip4d {

void write_layer(const Selection& selection, const TempFile& file) {
  constexpr std::size_t most_classes = 100;
  const Field* status = status_field(selection.layer);
  std::vector<std::string> statuses = status != nullptr ? status->choice_values() : std::vector<std::string>{};
  const auto style = [&](ShapeType shapes) {
    return style_member(label_in_japanese(selection.layer.title, selection.layer.id), shapes,
                        status != nullptr ? column_name_for(status->name) : "uuid", statuses);
  };
  PackageWriter package{
      selection.mode, selection.layer, {{.list_items = true}, selection.sender, folder_of(file.path()), style}};
  std::map<Hash, std::string_view> files;
  selection.scan(
      [&](const Feature& feature) {
        package.survey(feature);
        // A feature whose status has no class would not be drawn.
        if (const std::string text = status != nullptr ? feature.text(status->name) : "";
            !text.empty() && statuses.size() < most_classes && std::ranges::count(statuses, text) == 0)
          statuses.push_back(text);
        for (const Attachment& attachment : attachments_of(feature)) {
          files.emplace(attachment.original.sha256, extension_for(attachment.media_type));
          if (attachment.thumbnail) files.emplace(attachment.thumbnail->sha256, ".jpg");
        }
      },
      Selection::Deleted::included);
  selection.scan([&](const Feature& feature) { package.add(feature); }, Selection::Deleted::included);
  ZipWriter zip = package.finish();
  for (const auto& [sha256, extension] : files)
    if (const Path content = selection.file_of(sha256); std::filesystem::exists(content))
      zip.add_file(fmt::format("{}{}{}", attachment_folder, to_hex(view_of(sha256)), extension), content,
                   ZipWriter::Packing::stored);
  zip.write_to(file.path());
}

}  // namespace xics::sip4d
