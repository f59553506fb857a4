#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/geojson/reader.hpp"
#include "sync/message/message.hpp"
#include "sync/sip4d/format.hpp"
#include "sync/sip4d/zip.hpp"

namespace xics {
namespace {

LayerKey read_layer_key(ByteReader& in) {
  const auto mode = static_cast<Mode>(in.byte());
  LayerKey layer{mode, in.utf8()};
  // The fleet's layers are named like any other behind an underscore, so those of a later release pass through.
  const bool valid =
      mode == Mode::fleet ? layer.id.starts_with('_') && is_layer_id(layer.id.substr(1)) : is_layer_id(layer.id);
  if (mode > Mode::fleet || !valid) fail(Errc::invalid, "{} is not a layer's id", shown(layer.id));
  return layer;
}

class RevisionListReader {
 public:
  explicit RevisionListReader(std::string_view bytes) : in_{bytes} {
    if (const std::uint64_t version = in_.number(); version != message_version)
      fail(Errc::invalid, "the message has format version {}, and this program reads {}", version, message_version);
    const LayerKey layer = read_layer_key(in_);
    for (std::size_t count = in_.count(); count > 0; --count) {
      const WriterId id = WriterId::read_from(in_);
      const auto node = in_.fixed<NodeId>();
      if (id.is_file()) fail(Errc::invalid, "a revision has the id of a file");
      writers_.push_back({std::make_shared<const Writer>(Writer{id, layer, in_.utf8(), node}), 0});
    }
    for (std::size_t count = in_.count(); count > 0; --count) {
      std::string name = in_.utf8();
      std::string column = sip4d::column_name_for(name);
      names_.push_back({std::move(name), std::move(column), 0});
    }
  }

  void read(const RawFeature& feature, Message& message) {
    if (!feature.fault.empty()) fail(Errc::invalid, "{}", feature.fault);
    const RawFeature::Property* uuid = feature.property(sip4d::id_column);
    const auto id = uuid != nullptr ? Uuid::parse(uuid->text) : std::nullopt;
    if (!id) fail(Errc::invalid, "it has no uuid");
    Name* name = nullptr;
    const RevisionDecoder decoder{[&](ByteReader& in) { return (name = &pick(names_, in.number()))->cell; },
                                  Value::Trust::check, [&](const std::string&) { return shown_value(feature, *name); }};
    auto& [revisions, continues] = message.features.emplace_back();
    continues = in_.byte() != 0;
    for (std::size_t count = in_.count(); count > 0; --count) {
      Source& source = pick(writers_, in_.number());
      source.last_seq += static_cast<Seq>(in_.signed_number());
      if (source.last_seq == 0 || source.last_seq > last_seq) fail(Errc::invalid, "a sequence number is out of range");
      Revision& revision = revisions.emplace_back(Revision{source.writer, source.last_seq, *id});
      decoder.read(in_, revision);
      message.ids.add(revision.id());
    }
    if (revisions.empty()) fail(Errc::invalid, "it has no revision");
  }

  [[nodiscard]] bool done() const { return in_.done(); }

 private:
  struct Source {
    std::shared_ptr<const Writer> writer;
    Seq last_seq;
  };
  struct Name {
    std::string cell;
    std::string column;
    // Where the column was among the last feature's properties, and so most likely is again.
    std::size_t position;
  };

  template <typename Item>
  static Item& pick(std::vector<Item>& items, std::uint64_t number) {
    if (number >= items.size()) fail(Errc::invalid, "a revision refers to a writer or name that is not listed");
    return items[static_cast<std::size_t>(number)];
  }

  static Value shown_value(const RawFeature& feature, Name& name) {
    if (name.cell == cell::geometry && feature.shape) return Geometry{*feature.shape};
    if (name.position >= feature.properties.size() || feature.properties[name.position].name != name.column) {
      const RawFeature::Property* found = feature.property(name.column);
      if (found == nullptr) fail(Errc::invalid, "a revision refers to {}, which the feature lacks", shown(name.cell));
      name.position = static_cast<std::size_t>(found - feature.properties.data());
    }
    return feature.properties[name.position].value();
  }

  ByteReader in_;
  std::vector<Source> writers_;
  std::vector<Name> names_;
};

}  // namespace

Message decode_message(std::string_view zip) {
  const ZipReader archive{zip};
  const ZipReader::Member* listing = archive.find(revisions_member);
  if (listing == nullptr) fail(Errc::invalid, "the message has no member {}", revisions_member);
  std::uint64_t expanded = 0;
  for (const ZipReader::Member& member : archive.members()) expanded += member.size;
  if (expanded > limits::message_bytes) fail(Errc::too_large, "the message expands to {}", byte_size(expanded));

  const std::string bytes = archive.read(*listing, limits::message_bytes);
  RevisionListReader revisions{bytes};
  Message message;
  for (const ZipReader::Member& member : archive.members())
    if (member.name.ends_with(".geojson"))
      read_geojson(archive.open(member), [&](const RawFeature& feature) {
        try {
          revisions.read(feature, message);
        } catch (const Error& error) {
          throw error.at(shown(member.name) + ", " + feature.place());
        }
      });
  if (!revisions.done()) fail(Errc::invalid, "the message lists revisions of more features than it has");
  return message;
}

}  // namespace xics
