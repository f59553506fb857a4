#pragma once

#include "daemon/node/accounts.hpp"
#include "storage/base/json.hpp"
#include "storage/edit/entry.hpp"
#include "storage/incidents/alert_span.hpp"

// Raising, answering and ending an alert, as docs/field/alerts.md describes it.
namespace xics {

// As create_feature, and fills in the time of issue and the account. `now` is the node's time, which is later than the
// actor's for an alert that has waited on a tablet.
Feature raise_alert(Transaction& transaction, const User& user, Edit edit, Stamp now);
// The time of issue, the account and the all-clear are not for an edit to set. The first takes them out of one, and the
// second gives it those that are stored, for a replacement would clear what it leaves out.
void drop_alert_facts(Edit& edit);
void keep_alert_facts(Reader& reader, Edit& edit);

// Each pair of account and name counts once. `account` is empty when it is not known.
Feature acknowledge_alert(Transaction& transaction, const LayerKey& layer, Uuid id, const std::string& account,
                          const Actor& actor);
// The first all-clear stands.
Feature clear_alert(Transaction& transaction, const LayerKey& layer, Uuid id, const std::string& account,
                    const Actor& actor);

// What the API shows of an alert beyond its cells. The reader must outlive it.
class AlertView {
 public:
  AlertView(Reader& reader, LayerKey layer);

  // Adds `issued`, `ended` and the accounts in `acknowledged` to `members`. Returns the alert with its field `issued`
  // filled in, which one from release 0.1.0 lacks.
  [[nodiscard]] Feature describe(Feature alert, Json& members) const;

 private:
  Reader& reader_;
  LayerKey layer_;
  AlertEndings endings_;
};

}  // namespace xics
