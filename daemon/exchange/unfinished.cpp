#include "daemon/exchange/unfinished.hpp"

#include <nlohmann/json.hpp>

#include "daemon/exchange/pending.hpp"
#include "daemon/node/log.hpp"
#include "daemon/node/notices.hpp"
#include "storage/incidents/closing.hpp"

namespace xics {
namespace {

class UnfinishedWork final : public Part {
 public:
  explicit UnfinishedWork(Node& node) : node_{node} {}

  void add_notices(Json& notices) override {
    if (has_unfinished_work(node_))
      add_notice(notices, "unfinished",
                 "A large import or reset is under way, so the map shows only part of it. If this stays, make room on "
                 "the disk and restart the box");
  }

 private:
  Node& node_;
};

}  // namespace

bool has_unfinished_work(Node& node) {
  Snapshot snapshot = node.store.read();
  return has_interrupted_reset(snapshot) || has_pending_import(node);
}

void finish_unfinished_work(Node& node) {
  try {
    finish_interrupted_resets(node.store, node.clock.now());
  } catch (const std::exception& error) {
    log(Severity::error, "a reset that was cut short is still unfinished: {}", error.what());
  }
  finish_pending_imports(node);
}

std::unique_ptr<Part> unfinished_work_warning(Node& node) { return std::make_unique<UnfinishedWork>(node); }

}  // namespace xics
