#pragma once

#include "daemon/formats/common/helper.hpp"
#include "storage/base/hash.hpp"
#include "storage/catalogue/layer.hpp"
#include "storage/model/feature.hpp"
#include "sync/sip4d/package_writer.hpp"

namespace xics {

// The features that a writer is to put into a file, and all that it may know besides.
struct Selection {
  using Visit = std::function<void(const Feature&)>;
  enum class Deleted : bool { left_out, included };

  // Each call gives the same features, in UUID order.
  void scan(const Visit& visit, Deleted deleted = Deleted::left_out) const { features(visit, deleted); }

  Mode mode;
  Layer layer;
  sip4d::Sender sender;
  std::function<void(const Visit&, Deleted)> features;
  // Where an attachment's content would be.
  std::function<Path(const Hash&)> file_of;
  // The zone of times that are written for people.
  Stamp zone_offset = japan_offset;
  Path temp_folder{};
  Helper helper{};
};

}  // namespace xics
