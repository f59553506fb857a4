#pragma once

#include <set>

#include "daemon/connectors/postgis/session.hpp"
#include "storage/catalogue/layer.hpp"
#include "storage/model/ids.hpp"

// The database's tables, as docs/operator/postgis.md describes them.
namespace xics::postgis {

// Begins a transaction that no other hub's overlaps.
void begin_alone(Session& session);

// Makes what is missing. Throws for a database of a newer release, and for one that has personal fields when this hub
// would write rows without them.
void prepare_database(Session& session, bool personal);

// One layer's table, and what the database records about it. Valid within one transaction.
class Table {
 public:
  struct Column {
    std::string field;
    std::string sql_name;
    FieldType type;
  };

  // Makes the table and its columns as the definition asks, and empties what has become personal.
  Table(Session& session, LayerKey key, const Layer& layer, bool personal);

  [[nodiscard]] const LayerKey& key() const { return key_; }
  // Quoted.
  [[nodiscard]] const std::string& sql_name() const { return sql_name_; }
  // False for a personal layer, which has no rows.
  [[nodiscard]] bool is_shown() const { return shown_; }
  // Also those that other hubs have added.
  [[nodiscard]] const std::vector<Column>& columns() const { return columns_; }

  // Whether this cell may be in the database. A field that may not is remembered, in case it may later.
  bool admits(const std::string& cell_name);
  // Whether a field that was left out now has a column, so that what was fed must be fed again.
  bool take_need_to_refill();

  // Until then it has no spatial index, which is quicker to build at once, and no row that the cursor does not account
  // for.
  void end_first_load();
  [[nodiscard]] bool is_first_load() const { return !indexed_; }

  // The revisions that the database has.
  IdSet cursor;
  void save();

 private:
  void load();
  void add_column(const Field& field);
  void erase_personal_field(const Field& field);
  void erase_personal_layer();

  Session& session_;
  LayerKey key_;
  std::string name_;
  std::string sql_name_;
  bool shown_ = true;
  bool indexed_ = false;
  std::vector<Column> columns_;
  std::set<std::string, std::less<>> admitted_;
  // Fields that some hub knows to be personal.
  std::set<std::string> personal_;
  std::set<std::string> withheld_;
};

}  // namespace xics::postgis
