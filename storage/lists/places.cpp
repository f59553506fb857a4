#include "storage/lists/places.hpp"

#include <algorithm>

#include "storage/base/text.hpp"

namespace xics {
namespace {

const Field* field_called(const Layer& layer, std::initializer_list<std::string_view> names) {
  for (const std::string_view name : names)
    for (const Field& field : layer.fields)
      if (label_key(field.name) == name || label_in_japanese(field.label, "") == name) return &field;
  return nullptr;
}

const Value& value_in(const ForeignFeature& row, std::string_view name) {
  static const Value none;
  const auto found = std::ranges::find(row.cells, name, &ForeignFeature::Cell::name);
  return found != row.cells.end() ? found->value : none;
}

}  // namespace

const Field* municipality_field(const Layer& layer) {
  return field_called(layer, {"municipality", "市区町村名", "市町村名", "市区町村", "市町村", "自治体名",
                              "地方公共団体名", "全国地方公共団体コード", "市区町村コード"});
}

const Field* address_field(const Layer& layer) { return field_called(layer, {"address", "住所", "所在地"}); }

std::string municipality_name(const Value& value) {
  std::string name = label_key(value.canonical());
  // A spreadsheet drops a code's leading zero.
  if (parse_integer(name)) return name.erase(0, name.find_first_not_of('0'));
  for (const std::string_view ending : {"北海道", "東京都", "京都府", "大阪府", "県"})
    if (const std::size_t at = name.find(ending);
        at <= 9 && at + ending.size() < name.size() && (at == 0) != (ending == "県"))
      name.erase(0, at + ending.size());
  const std::size_t district = name.find("郡");
  const bool is_village = name.ends_with("町") || name.ends_with("村");
  return is_village && district > 0 && district < name.size() && name.size() > district + 6 ? name.substr(district + 3)
                                                                                            : name;
}

PlaceJudge::PlaceJudge(const Layer& layer)
    : name_{field_called(layer, {"name", "名称", "施設名称", "施設名", "施設・場所名", "避難所名", "名前", "氏名"})},
      address_{address_field(layer)},
      municipality_{municipality_field(layer)} {}

std::string PlaceJudge::name_of(const ForeignFeature& row) const {
  return name_ != nullptr ? value_in(row, name_->name).canonical() : "";
}

PlaceJudge::Verdict PlaceJudge::judge(const ForeignFeature& row, const Feature& feature,
                                      const std::function<std::vector<Revision>()>& history) const {
  constexpr double same_site_metres = 200;
  constexpr double same_district_metres = 3000;
  // Nothing when either lacks it.
  const auto agree_on = [&](const Field* field, auto spelling) -> std::optional<bool> {
    if (field == nullptr) return std::nullopt;
    const Value& given = value_in(row, field->name);
    const Value& held = feature.value(field->name);
    if (given.canonical().empty() || held.canonical().empty()) return std::nullopt;
    return given.same_as(held) || spelling(given) == spelling(held);
  };
  const auto folded = [](const Value& value) { return label_key(value.canonical()); };
  if (agree_on(municipality_, municipality_name) == false) return Verdict::different;
  std::optional<double> metres;
  if (const Geometry* given = value_in(row, cell::geometry).geometry();
      given != nullptr && feature.geometry() != nullptr)
    metres = metres_between(given->bounds().centre(), feature.geometry()->bounds().centre());
  if (metres && *metres <= same_site_metres) return agree_on(name_, folded) == false ? Verdict::same : Verdict::certain;
  if (agree_on(name_, folded) != false) return metres > same_district_metres ? Verdict::unclear : Verdict::same;
  const auto same_address = agree_on(address_, folded);
  if (!metres && same_address != false) return same_address ? Verdict::same : Verdict::unclear;
  // A unit may have corrected both the name and the place that the list still has.
  const std::vector<Revision> revisions = history();
  const auto gave_name = [&](const Value& name, bool by_person) {
    return std::ranges::any_of(revisions, [&](const Revision& revision) {
      const CellWrite* write = revision.find(name_->name);
      return write != nullptr && (!by_person || revision.origin == Origin::edit) &&
             folded(write->value) == folded(name);
    });
  };
  const bool was_so_named = gave_name(value_in(row, name_->name), false) && gave_name(feature.value(name_->name), true);
  return was_so_named ? Verdict::same : Verdict::different;
}

}  // namespace xics
