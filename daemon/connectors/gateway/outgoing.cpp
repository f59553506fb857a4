#include "daemon/connectors/gateway/outgoing.hpp"

#include <algorithm>

#include "daemon/exchange/public_fields.hpp"
#include "daemon/exchange/settings.hpp"
#include "daemon/formats/media/plain_picture.hpp"
#include "daemon/formats/media/thumbnail.hpp"
#include "daemon/formats/sip4d/sip4d.hpp"
#include "storage/base/limits.hpp"

namespace xics {

OutgoingFeatures::OutgoingFeatures(Node& node, Reader& reader, LayerKey key, const IdSet& news)
    : node_{node},
      reader_{reader},
      key_{std::move(key)},
      news_{news},
      layer_{without_personal_fields(reader.catalogue().get_or_bare(key_.id))},
      folder_{node.folder.temp_folder()} {}

bool OutgoingFeatures::full() const { return bytes_ > 16 * limits::mib; }

bool OutgoingFeatures::is_news(const Revision& revision) const {
  return news_.contains(revision.id()) || (revision.writer->id.track() == Track::attachments &&
                                           news_.contains({revision.writer->id.on(Track::originals), revision.seq}));
}

void OutgoingFeatures::add(Uuid id) {
  const auto feature = reader_.find(key_, id);
  const Cell* flag = feature ? feature->find(cell::published) : nullptr;
  if (flag == nullptr || layer_.personal || key_.mode == Mode::fleet || record_layer::has(key_.id)) return;
  const std::vector<Revision> revisions = reader_.revisions(key_, id);
  bool ever_published = false;
  bool flag_is_news = false;
  for (const Revision& revision : revisions)
    if (const CellWrite* write = revision.find(cell::published)) {
      ever_published = ever_published || write->value.same_as(true);
      flag_is_news = flag_is_news || is_news(revision);
    }
  if (!feature->published() && !(ever_published && flag_is_news)) return;

  // Of a feature that is no longer published, only that fact leaves.
  Feature outgoing = feature->published() ? *feature : Feature{id, {*flag}};
  keep_only_fields_of(layer_, outgoing);
  // The other side knows it as deleted or not, so that cell takes the stamp of the flag when the flag is later.
  const Cell* deletion = outgoing.find(cell::deleted);
  if (!feature->published())
    outgoing.set({std::string{cell::deleted}, format_time(flag->stamp), flag->stamp});
  else if (!feature->deleted() && (deletion == nullptr || deletion->stamp < flag->stamp))
    outgoing.set({std::string{cell::deleted}, {}, flag->stamp});
  if (!outgoing.deleted()) add_photos(*feature, revisions, flag_is_news, outgoing);
  for (const Cell& each : outgoing.cells) bytes_ += sizeof each + each.value.weight();
  features_.push_back(std::move(outgoing));
}

// A photo goes once: when it is attached, when its file arrives, or when its feature is published.
void OutgoingFeatures::add_photos(const Feature& feature, const std::vector<Revision>& revisions, bool all,
                                  Feature& outgoing) {
  for (const Cell& each : feature.cells) {
    if (!each.name.starts_with(cell::attachment_prefix)) continue;
    std::optional<Attachment> attachment;
    bool wanted = all;
    for (const Revision& revision : revisions)
      if (const CellWrite* write = revision.find(each.name)) {
        wanted = wanted || is_news(revision);
        if (!attachment) attachment = Attachment::from_cell(write->name, write->value);
      }
    // A removal must name the copy that the other side has.
    if (const auto copy = wanted && attachment ? plain_copy(*attachment) : std::nullopt)
      outgoing.set({copy->cell_name(), each.value.is_null() ? Value{} : copy->to_value(), each.stamp});
  }
}

std::optional<Attachment> OutgoingFeatures::plain_copy(const Attachment& attachment) {
  const BlobStore& blobs = node_.store.blobs();
  if (!blobs.has_sound(attachment.original.sha256)) return std::nullopt;
  const auto picture = without_metadata(File::open(blobs.path_of(attachment.original.sha256)));
  if (!picture) return std::nullopt;
  Attachment copy{attachment.name, attachment.media_type, keep(*picture)};
  if (const auto small = make_thumbnail(File::open(file_of(copy.original.sha256)), copy.media_type))
    copy.thumbnail = keep(*small);
  return copy;
}

Blob OutgoingFeatures::keep(std::string_view bytes) {
  const Blob blob{sha256_of(bytes), bytes.size()};
  write_file(file_of(blob.sha256), bytes);
  bytes_ += bytes.size();
  return blob;
}

Path OutgoingFeatures::file_of(const Hash& sha256) const { return folder_.path() / to_hex(view_of(sha256)); }

void OutgoingFeatures::write(const TempFile& file) const {
  sip4d::write_layer(
      {key_.mode, layer_, sender_of(node_, reader_, key_.mode),
       [&](const Selection::Visit& visit, Selection::Deleted) { std::ranges::for_each(features_, visit); },
       [&](const Hash& sha256) { return file_of(sha256); }},
      file);
}

}  // namespace xics
