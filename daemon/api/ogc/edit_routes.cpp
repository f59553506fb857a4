#include "daemon/api/features/edit_routes.hpp"

#include <nlohmann/json.hpp>

#include "daemon/api/ogc/base.hpp"
#include "daemon/api/ogc/collection.hpp"
#include "daemon/api/ogc/routes.hpp"
#include "daemon/api/ogc/seen.hpp"
#include "storage/base/text.hpp"
#include "storage/catalogue/field_value.hpp"
#include "storage/db/sight.hpp"
#include "storage/model/merge.hpp"
#include "storage/model/value_json.hpp"

// Each write is put in the form that the routes under /api take, and handed to them. So they check the same things.
namespace xics::ogc {
namespace {

class Write {
 public:
  Write(Node& node, Request& request)
      : node_{node},
        request_{request},
        catalogue_{node.store.catalogue()},
        collection_{collection_in(*catalogue_, request)},
        layer_{*collection_.layer},
        body_(request.json()) {
    take_no_parameters(request);
    request.parameters["layer"] = layer_.id;
    if (request.method == "DELETE") return;
    check_feature_body(request, body_);
    fit_properties();
    check_kind();
  }

  Response create() {
    const Response made = hand_to(&post_feature);
    const std::string& location = made.headers.at("Location");
    const std::string id = location.substr(location.rfind('/') + 1);
    note_own_revisions(Uuid::parse(id).value_or(Uuid{}));
    return {201, {{"Location", collection_url(request_, collection_) + "/items/" + id}}};
  }

  Response change(Response (*handler)(Node&, Request&)) {
    const Uuid id = feature_in(request_);
    revisions_ = node_.store.read().revisions(collection_.key, id);
    if (revisions_.empty() || Merge{revisions_}.feature().deleted())
      no_such_feature(collection_.key, id, !revisions_.empty());
    const bool base_is_known = find_base();
    if (request_.method == "PUT") keep_only_changes(base_is_known);
    hand_to(handler);
    note_own_revisions(id);
    return {204};
  }

 private:
  // QGIS sends text for a column that it took for text, and times with no zone.
  void fit_properties() {
    if (body_.contains("properties") && body_["properties"].is_null() && request_.method != "PATCH")
      body_.erase("properties");
    const Json* given = member(body_, "properties");
    if (given == nullptr || !given->is_object()) return;
    Json properties = Json::object();
    for (const auto& item : given->items()) {
      const Field* field = layer_.field(item.key());
      const Field* worded = field == nullptr ? field_of_words(layer_, item.key()) : nullptr;
      if (worded != nullptr && request_.method != "PUT" &&
          (!item.value().is_null() || (request_.method == "PATCH" && !given->contains(worded->name))))
        throw Error{Errc::invalid,
                    fmt::format("{} cannot be written. To replace its words, write a value or null to {}", item.key(),
                                worded->name),
                    item.key()};
      const bool is_ours = worded != nullptr || (field == nullptr && item.key() == "id");
      if (is_ours && (request_.method == "PUT" || item.value().is_null())) continue;
      const bool converts = field != nullptr && field->automatic == Automatic::no && item.value().is_primitive() &&
                            field->type != FieldType::choice;
      properties[item.key()] =
          converts ? to_json(converted_value(*field, scalar_from_json(item.value()), node_.zone_offset)) : item.value();
    }
    body_["properties"] = std::move(properties);
  }

  // The feature would vanish from the collection that the person is looking at.
  void check_kind() const {
    if (!collection_.kind || (request_.method == "PATCH" && !body_.contains("geometry"))) return;
    const Json* geometry = member(body_, "geometry");
    if (geometry != nullptr && request_.method == "PATCH" && !geometry->contains("type")) return;
    if (kind_of_shape(geometry_in(body_).geometry()) != collection_.kind)
      throw Error{
          Errc::invalid,
          fmt::format("{} holds one kind of shape; write this feature to the collection {}", collection_.id, layer_.id),
          "geometry"};
  }

  // What the program says that it saw, else what it was last given.
  bool find_base() {
    if (member(body_, "base") != nullptr) return true;
    if (const Json* versions = member(body_, "versions")) {
      body_["base"] = Json(*versions);
      return true;
    }
    const std::vector<Revision> seen = seen_among(node_, request_, collection_.key, revisions_);
    if (!seen.empty()) body_["base"] = versions_json(seen);
    return !seen.empty();
  }

  // Makes a patch of a whole feature.
  void keep_only_changes(bool base_is_known) {
    if (!base_is_known) body_["base"] = versions_json(revisions_);
    const Feature before = feature_at(layer_, revisions_, body_["base"]);
    const Feature now = shown_feature(layer_, Merge{revisions_}.feature());
    const auto changes = [&](const std::string& name, const Value& sent) {
      if (name == cell::published ? sent.same_as(true) == before.published() : is_unchanged(sent, before.value(name)))
        return false;
      if (!base_is_known) refuse_if_stale(name, sent);
      return !is_unchanged(sent, now.value(name));
    };
    if (changes(std::string{cell::geometry}, geometry_in(body_)))
      body_.emplace("geometry", nullptr);
    else
      body_.erase("geometry");
    Json sent = body_.value("properties", Json::object());
    if (!sent.is_object()) return;
    for (const Field& field : layer_.fields) sent.emplace(field.name, nullptr);
    Json& changed = body_["properties"] = Json::object();
    for (const auto& item : sent.items()) {
      const Field* field = layer_.field(item.key());
      if (field != nullptr && field->automatic != Automatic::no) continue;
      if (!item.value().is_primitive() || changes(item.key(), scalar_from_json(item.value())))
        changed[item.key()] = item.value();
    }
  }

  // With no base, an earlier value may be meant, or may be left over from before a colleague's edit.
  void refuse_if_stale(const std::string& name, const Value& sent) const {
    if (const Revision* other = replaced_by_other(layer_, revisions_, name, sent, request_.user.name))
      throw Error{Errc::conflict,
                  fmt::format("{} would go back to a value that {} has replaced; load the feature again", name,
                              shown(other->author)),
                  name};
  }

  Response hand_to(Response (*handler)(Node&, Request&)) {
    request_.body = json_text(body_);
    return handler(node_, request_);
  }

  void note_own_revisions(Uuid id) const {
    IdSet own;
    const std::vector<Revision> revisions = node_.store.read().revisions(collection_.key, id);
    for (std::size_t index = revisions_.size(); index < revisions.size(); ++index)
      if (revisions[index].author == request_.user.name) own.add(revisions[index].id());
    note_written(node_, request_, collection_.key, own);
  }

  Node& node_;
  Request& request_;
  std::shared_ptr<const Catalogue> catalogue_;
  Collection collection_;
  const Layer& layer_;
  Json body_;
  // As they were before this write.
  std::vector<Revision> revisions_;
};

Response create_item(Node& node, Request& request) { return Write{node, request}.create(); }
Response change_item(Node& node, Request& request) { return Write{node, request}.change(&merge_patch_feature); }
Response delete_item(Node& node, Request& request) { return Write{node, request}.change(&remove_feature); }

// QGIS asks about a made-up id when a collection is empty, so the feature need not exist.
Response allowed_methods(Node& node, Request& request) {
  take_no_parameters(request);
  const std::shared_ptr<const Catalogue> catalogue = node.store.catalogue();
  const Role role = may_write(*catalogue, collection_in(*catalogue, request).key) ? request.user.role : Role::viewer;
  const std::string_view pattern = request.parameters.contains("id") ? item_pattern : items_pattern;
  std::vector<std::string> methods{"HEAD"};
  for (const Route& route : *request.routes)
    if (route.pattern == pattern && route.role <= role) methods.emplace_back(route.method);
  Response response{200, {{"Allow", joined(methods, ", ")}}};
  if (pattern == item_pattern && role >= Role::editor)
    response.headers["Accept-Patch"] = "application/merge-patch+json";
  return response;
}

}  // namespace

Routes edit_routes() {
  return {
      {"POST", items_pattern, Role::editor, "Create a feature", &create_item},
      {"PUT", item_pattern, Role::editor, "Replace a feature's values", &change_item},
      {"PATCH", item_pattern, Role::editor, "Change some of a feature's values", &change_item},
      {"DELETE", item_pattern, Role::editor, "Delete a feature", &delete_item},
      {"OPTIONS", items_pattern, Role::viewer, "What this account may do", &allowed_methods},
      {"OPTIONS", item_pattern, Role::viewer, "What this account may do", &allowed_methods},
  };
}

}  // namespace xics::ogc
