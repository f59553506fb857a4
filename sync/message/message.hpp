#pragma once

#include "storage/catalogue/layer.hpp"
#include "storage/model/revision.hpp"

// What nodes send each other, on links and in bundles: a SIP4D-ZIP of one layer, with one extra member that lists the
// revisions. See docs/developers/protocol.md.
namespace xics {

constexpr std::string_view revisions_member = "xics.revisions";
constexpr std::uint64_t message_version = 1;

// A feature as it stands, with those of its revisions that the receiver lacks.
struct Unit {
  Feature feature;
  std::vector<Revision> revisions;
  // The receiver is taken to hold other revisions of it.
  bool continues = false;
};

// A thin message shows only the cells that its revisions set.
enum class Detail : bool { whole, thin };

// The same units give the same bytes. `disaster` is the open incident's name, if there is one.
std::string encode_message(const LayerKey& key, const Layer& layer, std::vector<Unit> units, Detail detail,
                           const std::string& disaster);

struct ListedFeature {
  std::vector<Revision> revisions;
  bool continues = false;
};

struct Message {
  std::vector<ListedFeature> features;
  IdSet ids;
};

// Throws Errc::invalid or Errc::too_large, with the cause.
Message decode_message(std::string_view zip);

}  // namespace xics
