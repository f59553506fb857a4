#include "tests/simulator/stories/desk.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

// Every value is unique and of one length, so a person's correction is a replacement in the file's text.
class ExportsStory final : public Story {
 public:
  using Story::Story;

  void act(SimNode& node) override {
    const std::size_t roll = random_.below(100);
    const auto features = features_on(node, parks);
    if (features.empty() || (features.size() < 3 && roll < 15)) return add_park(node);
    auto chosen = std::next(features.begin(), static_cast<std::ptrdiff_t>(random_.below(features.size())));
    if (roll < 55) {
      world_.at(node).patch(parks, chosen->first, {{random_.pick(fields), fresh_value()}});
      return stage_.tally.count("cell writes");
    }
    if (roll < 70 || files_.empty()) return take_export(node, chosen->second);
    bring_back(node, random_.pick(files_));
  }

  void finish() override {
    for (Exported& file : files_)
      if (random_.percent(40)) bring_back(random_.pick(world_.nodes), file);
  }

 private:
  static constexpr std::array<const char*, 3> fields{"address", "equipment", "note"};
  struct Correction {
    Uuid id;
    std::string field;
    Value from;
    Value to;
    // By each box that has taken it in.
    IdSet written{};
  };
  struct Exported {
    std::string name;
    std::string text;
    IdSet held;
    const SimNode* exporter;
    std::optional<Correction> correction{};
  };

  Value fresh_value() { return fmt::format("値{:05}", ++last_value_); }

  void add_park(SimNode& node) {
    Values values{{"name", fresh_value()}, {std::string{cell::geometry}, point_at(137, 37)}};
    for (const char* field : fields) values.emplace_back(field, fresh_value());
    world_.at(node).create(parks, std::move(values));
  }

  void take_export(SimNode& node, const Feature& feature) {
    constexpr std::array<const char*, 5> formats{"csv", "csv", "csv", "geojson", "sip4d"};
    const std::string format = random_.pick(formats);
    Exported file{format == "sip4d" ? "parks.zip" : "parks." + format, export_text(node, parks, format),
                  node.holdings().ids({}), &node};
    if (format == "csv" && random_.percent(60)) {
      const std::string field = random_.pick(fields);
      const Correction& made =
          file.correction.emplace(Correction{feature.id, field, feature.value(field), fresh_value()});
      file.text.replace(file.text.find(made.from.canonical()), made.from.canonical().size(), made.to.canonical());
    }
    files_.push_back(std::move(file));
  }

  // To a box that lacks some of what was exported, the file is news, and nothing can be required of it.
  void bring_back(SimNode& node, Exported& file) {
    if (!holds_all(node, file.held)) return;
    Correction* correction = file.correction ? &*file.correction : nullptr;
    if (correction != nullptr && node.holdings().lacking(correction->written) != correction->written)
      correction = nullptr;
    auto expected = features_on(node, parks);
    ImportReport report;
    const IdSet written =
        written_by(node, [&] { report = import_text(node, file.text, {.name = file.name, .layer = parks.id}); });
    stage_.tally.count("exports brought back");
    if (correction != nullptr) correction->written.add(written);
    // Another box's older export can look like one of this box's own, with a cell put back. The manual says so.
    if (file.exporter != &node && has_warning(report, "went back")) return stage_.tally.count("exports in doubt");
    if (correction != nullptr) {
      const Value overruled = expected.at(correction->id).value(correction->field);
      expected.at(correction->id).set({correction->field, correction->to});
      // Or like a later one of its own, in which the person had seen that edit.
      require(file.exporter != &node || overruled == correction->from ||
                  is_listed_as_loser(node, parks, correction->id, overruled),
              node, "a correction silently replaced an edit made since its export{}",
              writes_of(node.box, parks, correction->id, correction->field));
    }
    for (const auto& [id, feature] : features_on(node, parks))
      for (const char* field : fields)
        require(expected.contains(id) && feature.value(field) == expected.at(id).value(field), node,
                "an export that came back changed what the person did not: {}{}{}", file.name,
                writes_of(node.box, parks, id, field), file.text.substr(0, 1000));
    require(report.created == 0 && report.updated == (correction != nullptr ? 1U : 0U), node,
            "an import miscounts: {} created and {} updated", report.created, report.updated);
  }

  std::vector<Exported> files_;
  int last_value_ = 0;
};

}  // namespace

std::unique_ptr<Story> story_of_exports(Stage& stage) { return std::make_unique<ExportsStory>(stage); }

}  // namespace xics::test
