#include "daemon/api/box/sighted_feed.hpp"

#include <nlohmann/json.hpp>

namespace xics {
namespace {

class SightedFeed final : public Feed {
 public:
  SightedFeed(std::shared_ptr<Feed> feed, Store& store, Sight sight)
      : feed_{std::move(feed)}, store_{store}, sight_{std::move(sight)} {}

  bool push(std::string text) override {
    constexpr std::string_view data_mark = "\ndata: ";
    const std::size_t mark = text.find(data_mark);
    const bool is_limited = sight_.rights.reads || !sight_.rights.personal;
    if (mark == std::string::npos || (!is_limited && text.find(R"("layer":"message")") == std::string::npos))
      return feed_->push(std::move(text));
    const std::size_t start = mark + data_mark.size();
    Json data = parse_json(std::string_view{text}.substr(start), "an event");
    const ActingFor acting{&sight_};
    if (!cover(std::string_view{text}.substr(0, mark), data)) return true;
    return feed_->push(text.substr(0, start) + json_text(data) + "\n\n");
  }

  void close() override { feed_->close(); }

 private:
  // False when nothing is left. An event of a new kind passes only if it carries nothing.
  bool cover(std::string_view event, Json& data) {
    if (event == "event: change") return cover_change(data);
    if (event != "event: alert") return event == "event: peers" || data.empty();
    const auto catalogue = store_.catalogue();
    const Veil veil{*catalogue, {Mode::live, std::string{alert_layer}}};
    Json shown = Json::object();
    for (const auto& item : data["feature"]["properties"].items())
      if (!veil.hides(item.key())) shown[item.key()] = item.value();
    data["feature"]["properties"] = std::move(shown);
    return true;
  }

  bool cover_change(Json& change) {
    const LayerKey layer{mode_named(text_or_empty(change, "mode")), text_or_empty(change, "layer")};
    const auto catalogue = store_.catalogue();
    if (!may_read(*catalogue, layer)) return false;
    if (!Veil{*catalogue, layer}.hides_features()) return true;
    Snapshot snapshot = store_.read();
    Json shown = Json::array();
    for (const Json& each : change["features"])
      if (snapshot.find(layer, Uuid::parse(text_or_empty(each, "id")).value_or(Uuid{}))) shown.push_back(each);
    const std::size_t count = change["count"].get<std::size_t>() - (change["features"].size() - shown.size());
    change["count"] = count;
    change["features"] = std::move(shown);
    return count > 0;
  }

  std::shared_ptr<Feed> feed_;
  Store& store_;
  const Sight sight_;
};

}  // namespace

std::shared_ptr<Feed> sighted_feed(std::shared_ptr<Feed> feed, Store& store, Sight sight) {
  return std::make_shared<SightedFeed>(std::move(feed), store, std::move(sight));
}

}  // namespace xics
