#include "tests/support/rot.hpp"

#include <set>

#include "storage/base/error.hpp"
#include "storage/db/connection.hpp"

namespace xics::test {
namespace {

std::string with_flipped_bits(std::string bytes, Random& random, int bits) {
  std::set<std::size_t> chosen;
  while (std::ssize(chosen) < bits) chosen.insert(static_cast<std::size_t>(random.below(8 * bytes.size())));
  for (const std::size_t bit : chosen)
    bytes[bit / 8] = static_cast<char>(static_cast<unsigned char>(bytes[bit / 8]) ^ (1U << (bit % 8)));
  return bytes;
}

bool flip_in_column(Database& database, const std::string& table, const char* column, std::int64_t row_id,
                    Random& random, int bits) {
  std::string bytes;
  if (Statement row = database.query(fmt::format("SELECT {} FROM {} WHERE rowid = ?", column, table), row_id);
      row.step())
    bytes = with_flipped_bits(row.text(0), random, bits);
  if (bytes.empty()) return false;
  database.run(fmt::format("UPDATE {} SET {} = ? WHERE rowid = ?", table, column), BlobView{bytes}, row_id);
  return true;
}

}  // namespace

bool flip_bits_in_revision(TestBox& box, RevisionId id, Random& random, int bits) {
  Connection connection{Store::database_file(box.folder.path), Database::Access::write};
  const Connection::StoredWriter* writer = connection.find_writer(id.writer);
  return writer != nullptr &&
         flip_in_column(connection.database(), "xics_revisions", "body", writer->revision_key(id.seq), random, bits);
}

bool flip_bit_in_row(TestBox& box, const LayerKey& layer, Uuid id, Random& random) {
  Connection connection{Store::database_file(box.folder.path), Database::Access::write};
  const LayerTable* table = connection.find_table(layer);
  return table != nullptr && flip_in_column(connection.database(), table->table_name(), "_stamps",
                                            connection.entry(*table, id).fid, random, 1);
}

bool flip_bit_in_file(TestBox& box, const Hash& sha256, Random& random) {
  const Path path = box.store().blobs().path_of(sha256);
  if (!std::filesystem::exists(path) || std::filesystem::is_empty(path)) return false;
  write_file(path, with_flipped_bits(read_file(path), random, 1));
  return true;
}

}  // namespace xics::test
