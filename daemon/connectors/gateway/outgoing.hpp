#pragma once

#include "daemon/node/node.hpp"

namespace xics {

// What may leave of the features of one layer: the only place that decides it.
class OutgoingFeatures {
 public:
  // `news` are the revisions and files that the outbox has not yet dealt with.
  OutgoingFeatures(Node& node, Reader& reader, LayerKey key, const IdSet& news);

  // Does nothing for a feature that is not, and never was, published.
  void add(Uuid id);
  [[nodiscard]] bool empty() const { return features_.empty(); }
  [[nodiscard]] bool full() const;
  // As a SIP4D-ZIP. The file must be opened again afterwards.
  void write(const TempFile& file) const;

 private:
  void add_photos(const Feature& feature, const std::vector<Revision>& revisions, bool all, Feature& outgoing);
  std::optional<Attachment> plain_copy(const Attachment& attachment);
  Blob keep(std::string_view bytes);
  [[nodiscard]] Path file_of(const Hash& sha256) const;
  [[nodiscard]] bool is_news(const Revision& revision) const;

  Node& node_;
  Reader& reader_;
  LayerKey key_;
  const IdSet& news_;
  Layer layer_;
  TempFolder folder_;
  std::vector<Feature> features_;
  std::uint64_t bytes_ = 0;
};

}  // namespace xics
