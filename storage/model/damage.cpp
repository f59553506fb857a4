#include "storage/model/damage.hpp"

#include <algorithm>

#include "storage/base/error.hpp"

namespace xics {

void DamageLog::note_feature(const LayerKey& layer, Uuid id) {
  const std::lock_guard lock{mutex_};
  pending_.features.emplace(layer, id);
}

void DamageLog::note_file(const Hash& sha256) {
  const std::lock_guard lock{mutex_};
  pending_.files.insert(sha256);
}

void DamageLog::note_unguarded() {
  const std::lock_guard lock{mutex_};
  pending_.unguarded = true;
}

void DamageLog::note_structure(const std::string& what) {
  const std::lock_guard lock{mutex_};
  if (pending_.structure.empty()) pending_.structure = what;
}

DamageLog::Pending DamageLog::pending(std::size_t most) const {
  const auto first_of = [most]<typename Set>(const Set& all) {
    return Set{all.begin(), std::next(all.begin(), static_cast<std::ptrdiff_t>(std::min(most, all.size())))};
  };
  const std::lock_guard lock{mutex_};
  return {first_of(pending_.features), first_of(pending_.files), pending_.unguarded, pending_.structure};
}

void DamageLog::strike_out(const Pending& mended) {
  const std::lock_guard lock{mutex_};
  for (const auto& feature : mended.features) pending_.features.erase(feature);
  for (const Hash& file : mended.files) pending_.files.erase(file);
  if (mended.unguarded) pending_.unguarded = false;
}

std::string DamageRecord::text() const {
  ByteWriter out;
  out.number(revisions).number(rows).number(files).number(disputes).number(intrusions);
  given_up.write_to(out);
  return to_hex(out.bytes());
}

DamageRecord DamageRecord::parse(const std::optional<std::string>& text) {
  if (!text || text->empty()) return {};
  const std::string bytes = from_hex(*text).value_or("");
  ByteReader in{bytes};
  try {
    return {in.number(), in.number(), in.number(), in.number(), in.number(), IdSet::read_from(in)};
  } catch (const Error&) {
    // The record is then a damaged row itself.
    return {.rows = 1, .given_up = {}};
  }
}

}  // namespace xics
