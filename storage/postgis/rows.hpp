#pragma once

#include "storage/model/revision.hpp"
#include "storage/postgis/table.hpp"

namespace xics::postgis {

// Gathers rows for a layer's table and for xics_revisions, and writes them with COPY.
class Rows {
 public:
  // The table must outlive this.
  explicit Rows(Table& table) : table_{table} {}

  void add(const Feature& feature);
  void add(const Revision& revision);
  void write(Session& session) const;

 private:
  Table& table_;
  std::string features_;
  std::string revisions_;
  std::string json_;
};

// The database's revisions of these features, but for those in `except`: enough of each to merge it.
std::vector<Revision> read_revisions(Session& session, const LayerKey& layer, const std::string& uuid_array,
                                     const IdSet& except);

}  // namespace xics::postgis
