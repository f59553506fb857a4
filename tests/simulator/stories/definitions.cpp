#include "storage/edit/definitions.hpp"

#include <algorithm>
#include <set>

#include "tests/simulator/stories/desk.hpp"
#include "tests/simulator/stories/stories.hpp"

namespace xics::test {
namespace {

const LayerKey visits{Mode::live, "visits"};

// Boxes give one layer the same fields apart. Every value is a number of its own, which fits any of their types.
class DefinitionsStory final : public Story {
 public:
  using Story::Story;

  void act(SimNode& node) override {
    Known& field = random_.pick(fields_);
    const std::size_t roll = random_.below(100);
    if (roll < 20) return define(node, field);
    if (roll < 30) return import_column(node, field);
    if (roll < 65) return enter_values(node);
    check_public_export(node);
  }

  void act_on_released(SimNode& node) override {
    Known& field = random_.pick(fields_);
    if (!written_by(node, [&] { node.released->add_field(visits.id, field.name, world_.true_time()); }).empty())
      field.types.insert(FieldType::text);
    world_.drain(node);
  }

  // Each field must still take a value.
  void finish() override { enter_values(random_.pick(world_.nodes)); }

  void check(SimNode& node) override {
    check_public_export(node);
    for (const Known& field : fields_) {
      for (const Entered& each : field.values)
        require(node.box.feature(visits, each.id).value(field.name).canonical() == each.text, node,
                "a value of the field {} is lost", field.name);
      if (field.types.size() > 1 && !field.redefined)
        require(!node.box.store().catalogue()->get(visits.id).field(field.name)->disputed_types.empty(), node,
                "the field {} was given two types without a word", field.name);
      if (world_.released && !field.flaggings.empty())
        require(world_.released->released->is_personal(visits.id, field.name), *world_.released,
                "the field {} is not personal", field.name);
    }
  }

 private:
  struct Entered {
    Uuid id;
    std::string text;
    // The field was personal where it was entered.
    bool in_confidence;
  };
  struct Known {
    std::string name;
    std::vector<IdSet> flaggings{};
    std::set<FieldType> types{};
    bool redefined = false;
    std::vector<Entered> values{};
  };

  static bool knows_it_is_personal(SimNode& node, const Known& field) {
    return std::ranges::any_of(field.flaggings, [&](const IdSet& ids) { return holds_all(node, ids); });
  }

  void define(SimNode& node, Known& field) {
    Layer layer = node.box.store().catalogue()->get_or_bare(visits.id);
    const bool is_new = layer.field(field.name) == nullptr;
    if (is_new) layer.fields.push_back({field.name, random_.percent(50) ? FieldType::text : FieldType::integer});
    Field& defined = *std::ranges::find(layer.fields, field.name, &Field::name);
    const bool flags = !defined.personal && random_.percent(is_new ? 40 : 15);
    if (!is_new && !flags) return;
    defined.personal = flags;
    const IdSet written = written_by(node, [&] {
      node.box.store().write([&](Transaction& transaction) {
        define_layer(transaction, node.whole->actor(User::administrator()), layer);
      });
    });
    if (flags) field.flaggings.push_back(written);
    field.types.insert(defined.type);
    field.redefined = field.redefined || !is_new;
    stage_.tally.count("definitions");
  }

  void import_column(SimNode& node, Known& field) {
    const bool is_new = node.box.store().catalogue()->get_or_bare(visits.id).field(field.name) == nullptr;
    const Entered value{Uuid::random(), std::to_string(++last_value_), knows_it_is_personal(node, field)};
    const ImportReport report =
        import_text(node, fmt::format("uuid,緯度,経度,{}\n{},37,137,{}\n", field.name, value.id.text(), value.text),
                    {.name = "visits.csv", .layer = visits.id});
    require(report.created == 1, node, "an import miscounts: {} created, for 1", report.created);
    world_.at(node).patch(visits, value.id, {{std::string{cell::published}, true}});
    if (is_new) field.types.insert(node.box.store().catalogue()->get(visits.id).field(field.name)->type);
    field.values.push_back(value);
    stage_.tally.count("imports");
  }

  void enter_values(SimNode& node) {
    const Layer layer = node.box.store().catalogue()->get_or_bare(visits.id);
    const Uuid id = Uuid::random();
    Values values{{std::string{cell::published}, true}};
    for (Known& field : fields_)
      if (const Field* defined = layer.field(field.name)) {
        const std::string text = std::to_string(++last_value_);
        values.emplace_back(field.name, defined->type == FieldType::integer ? Value{last_value_} : Value{text});
        field.values.push_back({id, text, knows_it_is_personal(node, field)});
      }
    if (values.size() == 1) return;
    stage_.tally.count("cell writes", values.size());
    world_.at(node).create(visits, std::move(values), id);
  }

  // A released box passes values on in any order, so beside one only a box that holds the flag can be held to it.
  void check_public_export(SimNode& node) {
    if (node.box.store().catalogue()->find(visits.id) == nullptr) return;
    const std::string text = export_text(node, visits, "geojson", true);
    for (const Known& field : fields_) {
      const bool knows = knows_it_is_personal(node, field);
      for (const Entered& each : field.values)
        require(!(knows || (each.in_confidence && !world_.released)) || !mentions(text, each.text), node,
                "a personal value is in the public export: {} of the field {}, {}", each.text, field.name,
                knows ? "whose flag it holds" : "which came before its flag");
    }
    stage_.tally.count("public exports");
  }

  std::array<Known, 3> fields_{{{"first"}, {"second"}, {"third"}}};
  std::int64_t last_value_ = 9'000'000'000'000;
};

}  // namespace

std::unique_ptr<Story> story_of_definitions(Stage& stage) { return std::make_unique<DefinitionsStory>(stage); }

}  // namespace xics::test
