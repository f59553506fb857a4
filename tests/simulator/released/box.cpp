// It must compile against every release's source, and against today's.
#include "tests/simulator/released/box.hpp"

#include "storage/base/hash.hpp"
#include "storage/db/schema.hpp"
#include "storage/edit/definitions.hpp"
#include "storage/edit/entry.hpp"
#include "sync/protocol/engine.hpp"
#include "tests/simulator/released/shown_values.hpp"

namespace xics::test {
namespace {

Now now_at(ReleasedBox::Time now) { return {Instant{now.instant}, now.time}; }

std::string wire_form_of(const IdSet& ids) {
  ByteWriter out;
  ids.write_to(out);
  return out.take();
}

class EngineAndStore final : public ReleasedBox {
 public:
  EngineAndStore(const Path& folder, const Identity& identity, std::uint64_t process, Time now)
      : identity_{identity},
        store_{{folder, {process, identity.id(), identity.name()}, false}},
        engine_{identity_, {.process = process}, store_, now_at(now)} {
    store_.on_commit([this](std::shared_ptr<const Store::Commit> commit) { commits_.push_back(std::move(commit)); });
  }

  std::uint64_t open(bool dialled, bool mesh, bool metered, Time now) override {
    return static_cast<std::uint64_t>(engine_.open({dialled, mesh, metered, "released"}, now_at(now)));
  }
  void received(std::uint64_t link, const std::string& bytes, Time now) override {
    engine_.received(LinkId{link}, bytes, now_at(now));
  }
  void lost(std::uint64_t link, const std::string& reason, Time now) override {
    engine_.lost(LinkId{link}, reason, now_at(now));
  }
  std::int64_t deadline() override { return engine_.deadline().count(); }

  std::vector<Output> advance(Time time) override {
    const Now now = now_at(time);
    tell_commits(now);
    if (engine_.deadline() <= now.instant) engine_.tick(now);
    std::vector<Output> outputs;
    const auto put = [&](Output::Kind kind, LinkId link, const std::string& bytes) {
      outputs.push_back({kind, static_cast<std::uint64_t>(link), bytes});
    };
    while (auto next = engine_.next_action()) {
      if (const auto* send = std::get_if<action::Send>(&*next)) put(Output::Kind::bytes, send->link, send->bytes);
      if (const auto* close = std::get_if<action::Close>(&*next)) put(Output::Kind::close, close->link, "");
      if (const auto* ended = std::get_if<action::Ended>(&*next)) {
        const Contact& contact = ended->contact;
        put(Output::Kind::ended, ended->link,
            contact.node && contact.outcome == Contact::Outcome::failed ? contact.reason : "");
      }
      if (const auto* work = std::get_if<action::Work>(&*next)) {
        work->run(store_);
        tell_commits(now);
        engine_.finished(work->done, now);
      }
    }
    return outputs;
  }

  std::optional<Written> patch(const std::string& layer, const std::string& id, const std::string& field,
                               const std::string& text, std::int64_t time) override {
    const LayerKey key{layer.starts_with("drill") ? Mode::drill : Mode::live, layer.substr(layer.find(' ') + 1)};
    const Uuid uuid = Uuid::parse(id).value();
    if (const auto feature = store_.read().find(key, uuid); !feature || feature->deleted()) return std::nullopt;
    Written written{wire_form_of(store_.read().revision_ids(key, uuid)), "", 0};
    store_.write([&](Transaction& transaction) {
      written.stamp =
          patch_feature(transaction, {key, uuid, {identity_.name(), time}, {{field, text}}}).find(field)->stamp;
    });
    written.held = wire_form_of(store_.read().revision_ids(key, uuid));
    return written;
  }

  void add_field(const std::string& layer_id, const std::string& field, std::int64_t time) override {
    Layer layer = store_.catalogue()->get_or_bare(layer_id);
    if (layer.field(field) != nullptr) return;
    layer.fields.push_back({field});
    store_.write([&](Transaction& transaction) { define_layer(transaction, {identity_.name(), time}, layer); });
  }

  bool is_personal(const std::string& layer_id, const std::string& field) override {
    const Layer layer = store_.catalogue()->get_or_bare(layer_id);
    return layer.field(field) != nullptr && layer.field(field)->personal;
  }
  std::string holdings() override { return wire_form_of(store_.holdings().ids({})); }
  std::string shown_values() override { return shown_values_of(store_); }

 private:
  void tell_commits(Now now) {
    for (const auto& commit : std::exchange(commits_, {})) engine_.committed(*commit, now);
  }

  Identity identity_;
  Store store_;
  Engine engine_;
  std::vector<std::shared_ptr<const Store::Commit>> commits_;
};

}  // namespace
}  // namespace xics::test

xics::test::ReleasedBox* xics_open_released_box(const char* folder, const char* key_file, std::uint64_t process,
                                                std::int64_t instant, std::int64_t time) {
  using namespace xics;
  start_crypto();
  if (!std::filesystem::exists(Store::database_file(folder)))
    create_database(Store::database_file(folder), SpatialMetadata::without);
  return new test::EngineAndStore{folder, Identity::from_file(key_file), process, {instant, time}};
}
