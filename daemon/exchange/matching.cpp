#include "daemon/exchange/matching.hpp"

#include <algorithm>

#include "daemon/exchange/personal_columns.hpp"
#include "daemon/formats/common/text/vocabulary.hpp"
#include "storage/base/error.hpp"
#include "storage/base/hash.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

constexpr std::size_t unmatched = SIZE_MAX;

// The same on every node, so that one file imported on two makes one layer.
std::string layer_id_for(const std::string& name) {
  if (is_layer_id(name)) return name;
  std::string id = width_folded(name);
  std::replace_if(
      id.begin(), id.end(), [](char c) { return c == ' ' || c == '.'; }, '_');
  return is_layer_id(id) ? id : "layer_" + to_hex(short_hash(label_key(name))).substr(0, 8);
}

Layer new_layer(std::string id, const std::string& title, const SourceInfo& source) {
  Layer layer{std::move(id)};
  layer.title = {{"ja", is_utf8(title) && !trimmed(title).empty() ? title : layer.id}};
  layer.geometry = source.geometry;
  layer.sip4d.category = source.category;
  return layer;
}

bool has_own_code(const SourceInfo& source) { return !source.code.empty() && source.code != "99-999-99"; }

Layer choose_layer(const Catalogue& catalogue, const SourceInfo& source, const std::string& wanted) {
  const auto named = std::find_if(source.names.begin(), source.names.end(),
                                  [](const std::string& name) { return !trimmed(name).empty(); });
  const std::string title = named != source.names.end() ? *named : "import";
  const std::string& stated = wanted.empty() ? source.layer_id : wanted;
  if (!stated.empty()) {
    if (const Layer* known = catalogue.find_by_name(stated)) return *known;
    check_name(stated, "a layer's name");
    if (stated.starts_with('_') || stated.find_first_of("/\\") != std::string::npos)
      fail(Errc::invalid, "{} cannot name a layer: it begins with _ or has a slash", shown(stated));
    return new_layer(layer_id_for(stated), wanted.empty() ? title : stated, source);
  }
  if (const Layer* known = has_own_code(source) ? catalogue.find_by_code(source.code) : nullptr) return *known;
  if (const Layer* known = catalogue.find_by_name(title)) return *known;
  // A code says what the data is, whatever each sender calls it.
  std::string by_code = "sip4d_" + source.code;
  std::replace(by_code.begin(), by_code.end(), '-', '_');
  return new_layer(has_own_code(source) && is_layer_id(by_code) ? by_code : layer_id_for(title), title, source);
}

// SIP4D-Xedge numbers its columns, and attr3 in one file is not attr3 in the next.
bool is_positional(const SourceColumn& column) {
  return !column.label.empty() && column.name.starts_with("attr") && parse_integer(column.name.substr(4));
}

bool is_labelled(const Field& field, const std::string& label) {
  const std::string key = label_key(label);
  const auto same = [&](const std::string& text) { return label_key(text) == key; };
  return !key.empty() &&
         (std::any_of(field.label.begin(), field.label.end(), [&](const auto& each) { return same(each.second); }) ||
          std::any_of(field.aliases.begin(), field.aliases.end(), same));
}

// The cells that are not fields keep their names, so a column with such a name takes another.
std::string field_name_for(const std::string& column_name) {
  std::string name = trimmed(column_name).empty() ? "column" : column_name;
  std::replace_if(
      name.begin(), name.end(), [](char c) { return static_cast<unsigned char>(c) < 0x20 || c == 0x7F; }, ' ');
  if (cell::is_list_item(name)) return "x" + name;
  return cell::is_field(name) ? name : name + '_';
}

using MatchRule = bool (*)(const SourceColumn&, const Field&);
constexpr std::array<MatchRule, 8> match_rules{
    [](const SourceColumn& column, const Field& field) { return column.connid == field.name; },
    [](const SourceColumn& column, const Field& field) {
      return std::count(field.aliases.begin(), field.aliases.end(), column.connid) > 0;
    },
    [](const SourceColumn& column, const Field& field) {
      return column.name == field.name && is_labelled(field, column.label);
    },
    [](const SourceColumn& column, const Field& field) { return is_labelled(field, column.label); },
    [](const SourceColumn& column, const Field& field) {
      return !is_positional(column) && field_name_for(column.name) == field.name;
    },
    [](const SourceColumn& column, const Field& field) {
      return !is_positional(column) &&
             (label_key(column.name) == label_key(field.name) || is_labelled(field, column.name));
    },
    // 収容人数(人), but not 避難者数(男), which is only a part of what the field means.
    [](const SourceColumn& column, const Field& field) {
      const std::string key = label_key(column.name);
      return (key.ends_with("(人)") || key.ends_with("(名)") || key.ends_with('(' + label_key(field.unit) + ')')) &&
             is_labelled(field, bare_label(key));
    },
    // 管理者 above 電話番号, or 避難者数 above 計.
    [](const SourceColumn& column, const Field& field) {
      const std::string& whole = column.label.empty() ? column.name : column.label;
      const std::size_t joint = whole.rfind('_');
      if (joint == std::string::npos) return false;
      const std::string last = label_key(whole.substr(joint + 1));
      return is_labelled(field, plain_key(whole)) ||
             ((last == "計" || last == "合計") && is_labelled(field, whole.substr(0, joint)));
    },
};

void match_synonyms(const SourceInfo& source, const std::vector<bool>& chosen, std::vector<bool>& taken,
                    Matching& matching) {
  for (const HeaderWords::Synonyms& synonyms : header_words().synonyms)
    for (std::size_t field = 0; field < taken.size(); ++field) {
      const Field& candidate = matching.layer.fields[field];
      const auto is_meant = [&](const std::string& label) {
        return is_labelled(candidate, label) || candidate.name == label;
      };
      if (taken[field] || (synonyms.personal && !candidate.personal) || std::ranges::none_of(synonyms.fields, is_meant))
        continue;
      // The standard data set has every column, and a town fills in some.
      std::optional<std::tuple<bool, std::ptrdiff_t, std::size_t>> best;
      for (std::size_t column = 0; column < source.columns.size(); ++column) {
        const SourceColumn& each = source.columns[column];
        const auto& headers = synonyms.headers.words;
        const auto header = std::ranges::find(headers, label_key(is_positional(each) ? each.label : each.name));
        const std::tuple rank{each.samples.empty(), header - headers.begin(), column};
        if (header != headers.end() && !chosen[column] && matching.fields[column] == unmatched &&
            (!best || rank < *best))
          best = rank;
      }
      if (!best) continue;
      matching.fields[std::get<2>(*best)] = field;
      taken[field] = true;
    }
}

// 屋外_収容人数 and 屋内_収容人数, or 男 and 女 below 避難者数, are each only a part of what the field means.
void ask_about_groups(const SourceInfo& source, const std::vector<bool>& taken, Matching& matching) {
  for (std::size_t field = 0; field < taken.size(); ++field) {
    const Field& wanted = matching.layer.fields[field];
    std::vector<std::string> rivals;
    for (std::size_t column = 0; column < source.columns.size() && !taken[field]; ++column) {
      const std::string& name = source.columns[column].name;
      const std::string& label = source.columns[column].label;
      const auto is_wanted = [&](std::string_view word) { return is_labelled(wanted, bare_label(word)); };
      const std::size_t joint = name.rfind('_');
      const std::size_t group_end = label.rfind('_');
      if (matching.fields[column] == unmatched &&
          ((joint != std::string::npos && is_wanted(name.substr(joint + 1))) ||
           (group_end != std::string::npos && is_wanted(label.substr(0, group_end)))))
        rivals.push_back(shown(name));
    }
    if (rivals.size() > 1)
      matching.warnings.push_back(fmt::format("which of {} is {}? None was taken for it. Choose with --column NAME={}",
                                              joined(rivals, ", "), wanted.name, wanted.name));
  }
}

void guard_personal_columns(const SourceInfo& source, const std::vector<bool>& chosen, Matching& matching) {
  const std::vector<bool> personal = columns_that_look_personal(source);
  const auto catalogue = Catalogue::shipped();
  const Layer* shipped = catalogue->find(matching.layer.id);
  for (std::size_t column = 0; column < personal.size(); ++column) {
    Field& field = matching.layer.fields[matching.fields[column]];
    if (!personal[column] || field.personal || matching.layer.personal) continue;
    const std::string name = shown(source.columns[column].name);
    // The specification has decided for its own fields, such as a shelter's phone, but it had places in mind.
    const InnerValues& inner = source.columns[column].inner;
    const bool is_shipped = shipped != nullptr && shipped->field(field.name) != nullptr;
    if (std::ranges::count(matching.added_fields, field.name) > 0) {
      field.personal = true;
      matching.warnings.push_back(fmt::format("the column {} looks personal, so public exports leave it out", name));
    } else if (!chosen[column] && field.automatic == Automatic::no &&
               (!is_shipped || inner.has_mobile_number || !inner.labelled.empty() || lists_people(source))) {
      matching.warnings.push_back(fmt::format(
          "the column {} looks personal, but goes into {}, which public exports include", name, field.name));
    }
  }
}

Field new_field(const SourceColumn& column, const Layer& layer, bool is_new_layer) {
  const std::string wanted = field_name_for(is_positional(column) && !is_new_layer ? column.label : column.name);
  Field field{wanted, column.type};
  for (int suffix = 2; layer.field(field.name) != nullptr; ++suffix) field.name = fmt::format("{}_{}", wanted, suffix);
  if (!column.label.empty() || field.name != column.name)
    field.label = {{"ja", column.label.empty() ? column.name : column.label}};
  if (!column.connid.empty() && column.connid != field.name) field.aliases = {column.connid};
  for (const std::string& choice : column.choices)
    if (!choice.empty() && !field.has_choice(choice)) field.choices.push_back({{"ja", choice}});
  field.open = field.type == FieldType::choice && field.choices.empty();
  return field;
}

std::size_t chosen_field(const Layer& layer, const std::string& choice) {
  auto found = std::ranges::find(layer.fields, choice, &Field::name);
  if (found == layer.fields.end())
    found = std::ranges::find_if(layer.fields, [&](const Field& field) { return is_labelled(field, choice); });
  if (found != layer.fields.end()) return static_cast<std::size_t>(found - layer.fields.begin());
  std::vector<std::string> names;
  for (const Field& field : layer.fields) names.push_back(field.name);
  ask_for("columns", "{} has no field {}; its fields are {}", layer.id, shown(choice),
          names.empty() ? "yet to be made" : joined(names, ", "));
}

}  // namespace

Matching match_columns(const Catalogue& catalogue, const SourceInfo& source, const std::string& wanted_layer,
                       const ColumnChoices& choices) {
  Matching matching{
      choose_layer(catalogue, source, wanted_layer), std::vector(source.columns.size(), unmatched), false, {}};
  Layer& layer = matching.layer;
  if (const Layer* known = catalogue.find(layer.id))
    layer = *known;
  else
    matching.is_new_layer = true;

  std::vector<bool> taken(layer.fields.size());
  std::vector<bool> chosen(source.columns.size());
  for (std::size_t column = 0; column < source.columns.size(); ++column) {
    const std::string* choice = choice_of(choices, source.columns[column].name);
    chosen[column] = choice != nullptr;
    if (choice == nullptr || *choice == add_column_as_field) continue;
    const std::size_t field = matching.fields[column] = chosen_field(layer, *choice);
    if (taken[field]) ask_for("columns", "two columns were given as {}", shown(*choice));
    taken[field] = true;
  }
  for (const MatchRule matches : match_rules)
    for (std::size_t column = 0; column < source.columns.size(); ++column)
      for (std::size_t field = 0; field < taken.size() && matching.fields[column] == unmatched; ++field)
        if (!taken[field] && !chosen[column] && matches(source.columns[column], layer.fields[field])) {
          matching.fields[column] = field;
          taken[field] = true;
        }
  match_synonyms(source, chosen, taken, matching);
  ask_about_groups(source, taken, matching);
  for (std::size_t column = 0; column < source.columns.size(); ++column) {
    if (matching.fields[column] != unmatched) continue;
    matching.fields[column] = layer.fields.size();
    layer.fields.push_back(new_field(source.columns[column], layer, matching.is_new_layer));
    matching.added_fields.push_back(layer.fields.back().name);
  }
  guard_personal_columns(source, chosen, matching);
  return matching;
}

std::size_t find_column(const SourceInfo& source, const std::string& name) {
  std::vector<std::string> names;
  for (const SourceColumn& column : source.columns) names.push_back(column.name);
  if (const auto exact = std::find(names.begin(), names.end(), name); exact != names.end())
    return static_cast<std::size_t>(exact - names.begin());
  for (std::size_t index = 0; index < source.columns.size(); ++index)
    for (const std::string& text :
         {source.columns[index].name, source.columns[index].connid, source.columns[index].label})
      if (label_key(text) == label_key(name)) return index;
  ask_for("key", "the file has no column {} to use as the key; its columns are {}", shown(name), joined(names, ", "));
}

}  // namespace xics
