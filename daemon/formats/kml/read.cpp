#include <algorithm>
#include <deque>

#include "daemon/formats/common/lists/table_source.hpp"
#include "daemon/formats/common/text/decoded_text.hpp"
#include "daemon/formats/common/text/mapped_file.hpp"
#include "daemon/formats/kml/kml.hpp"
#include "daemon/formats/kml/placemark.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

// Not GDAL's LIBKML driver, which holds the whole file and drops folders' names, holes and attributes without a word.
namespace xics::kml {
namespace {

// The sheet's first column. While the file is read it holds a container's number, since a name may come last.
constexpr const char* folder_column = "kml_folder";

// A Document, a Folder, or a link to another file of a KMZ. The first stands for the whole file.
struct Container {
  std::size_t parent = 0;
  bool is_folder = false;
  std::string name{};
  // At any depth.
  std::uint64_t placemarks = 0;
};

class Reader {
 public:
  explicit Reader(const SourceOptions& options) : options_{options}, sheet_{"", options.temp_folder} {
    // A road that moves from one folder to another is the same road.
    sheet_.declare({folder_column, FieldType::text, "フォルダ", false});
    declare_own_columns(sheet_);
  }

  void read_document(std::string_view text, std::size_t within) {
    std::vector<std::size_t> open{within};
    const auto enters = [&](const xml::Tag& tag) {
      if (tag.name != "kml" && tag.name != "Document" && tag.name != "Folder") return false;
      open.push_back(add_container({open.back(), tag.name == "Folder"}));
      return true;
    };
    xml::read_elements(text, {enters, [&](const xml::Element& element) { read_element(element, open.back()); },
                              [&] { open.pop_back(); }});
  }

  // Its main file, the files that this links to, and then any others.
  void read_archive(const ZipReader& zip, std::size_t within, int depth) {
    std::vector<const ZipReader::Member*> members = members_ending(zip, ".kml .kmz");
    std::stable_partition(members.begin(), members.end(), [](const auto* each) { return each->name == "doc.kml"; });
    std::map<const ZipReader::Member*, std::size_t> linked;
    for (std::size_t next = 0; next < members.size(); ++next) {
      const ZipReader::Member& member = *members[next];
      if (!linked.contains(&member))
        linked[&member] = next == 0 ? within : add_container({within, false, Path{member.name}.stem().string()});
      read_member(zip, member, linked[&member], depth);
      for (const Link& link : std::exchange(links_, {})) {
        const auto* target = zip.find((Path{member.name}.parent_path() / link.address).lexically_normal().string());
        const auto found = std::ranges::find(members, target != nullptr ? target : zip.find(link.address));
        if (found == members.end())
          warn_of(link);
        else if (linked.emplace(*found, link.container).second)
          std::rotate(members.begin() + static_cast<std::ptrdiff_t>(next) + 1, found, found + 1);
      }
    }
    for (const ZipReader::Member& member : zip.members())
      if (!linked.contains(&member) && unread_members_++ == 0) first_unread_ = member.name;
  }

  Spool finish() {
    for (const Link& link : links_) warn_of(link);
    if (unread_members_ > 0)
      warnings_.add(fmt::format("only the KML in the KMZ was read, and not {} (first: {})",
                                counted(unread_members_, "other file"), shown(first_unread_)));
    if (styles_differ_) warnings_.add("its placemarks differ in colour or icon, which was not kept");
    Sheet sheet = sheet_.finish();
    sheet.scan = [paths = paths(), chosen = chosen(), scan = std::move(sheet.scan)](const RecordVisitor& visit) {
      scan([&](Record& record) {
        const auto container = static_cast<std::size_t>(parse_integer(record.cells.at(0).canonical()).value_or(0));
        record.cells[0] = paths[container].empty() ? Value{} : Value{paths[container]};
        return !chosen[container] || visit(record);
      });
    };
    return {{std::move(sheet)}, warnings_.all()};
  }

 private:
  struct Link {
    std::string address;
    std::size_t container;
  };

  std::size_t add_container(Container container) {
    constexpr std::size_t most = 500'000;
    if (containers_.size() == most) fail(Errc::too_large, "it has more than {} folders", grouped(most));
    containers_.push_back(std::move(container));
    return containers_.size() - 1;
  }

  void read_member(const ZipReader& zip, const ZipReader::Member& member, std::size_t within, int depth) {
    try {
      const TempFile unpacked{options_.temp_folder};
      copy_stream(zip.open(member), [&](std::string_view piece) { unpacked.write(piece); });
      if (unpacked.read_at(0, 2) == "PK") {
        if (depth >= 2) fail(Errc::invalid, "it is a ZIP within a ZIP within a ZIP. Unpack it first");
        return read_archive(ZipReader{unpacked}, within, depth + 1);
      }
      if (unpacked.size() == 0) fail(Errc::invalid, "the file is empty");
      const MappedFile text{*decoded_text(unpacked, options_.reading.encoding, options_.temp_folder)};
      read_document(xml::without_declaration(trimmed(text.bytes())), within);
    } catch (const Error& error) {
      throw error.at(shown(member.name));
    }
  }

  void read_element(const xml::Element& element, std::size_t container) {
    if (element.name == "Placemark" || placemark_kinds_.contains(element.name)) {
      options_.helper.check_running();
      note_style(element.text_of("styleUrl"));
      for (std::size_t each = container; each != 0; each = containers_[each].parent) ++containers_[each].placemarks;
      sheet_.put(folder_column, std::to_string(container));
      read_placemark(element, sheet_, warnings_);
    } else if (element.name == "name" && containers_[container].name.empty()) {
      containers_[container].name = trimmed(element.content());
    } else if (element.name == "Schema") {
      declare_schema(element, sheet_);
      // Before KML 2.2, a schema could name an element of its own for placemarks.
      if (element.attribute("parent") == "Placemark") placemark_kinds_.emplace(element.attribute("name"));
    } else if (element.name == "NetworkLink") {
      const xml::Element* link = element.child(element.child("Link") != nullptr ? "Link" : "Url");
      links_.push_back({std::string{link != nullptr ? link->text_of("href") : ""},
                        add_container({container, false, std::string{element.text_of("name")}})});
      warnings_.add_stray_words(element.text_of("description"));
    } else if (element.name.ends_with("Overlay") || element.name == "Tour") {
      warnings_.add(fmt::format("its {} was not read: only placemarks are", element.name));
      for (const char* part : {"name", "description"}) warnings_.add_stray_words(element.text_of(part));
    } else if (!is_about_drawing(element)) {
      element.each_leaf([&](const xml::Element& leaf) { warnings_.add_stray_words(leaf.text); });
    }
  }

  void note_style(std::string_view style) {
    if (first_style_.empty()) first_style_ = style;
    styles_differ_ = styles_differ_ || (!style.empty() && style != first_style_);
  }

  void warn_of(const Link& link) {
    warnings_.add(fmt::format("its NetworkLink was not read, since {} is outside the file", shown(link.address)));
  }

  // The name of a document that holds every placemark is only the file's title.
  std::vector<std::string> paths() {
    constexpr std::size_t longest = 1000;
    std::vector<std::string> paths;
    std::vector<std::string_view> stray;
    const std::string title = Path{options_.name}.stem().string();
    std::set<std::string_view> kept{title};
    for (const Container& each : containers_) {
      std::string path = paths.empty() ? "" : paths[each.parent];
      const bool tells_apart = each.placemarks > 0 && (each.is_folder || each.placemarks < sheet_.number() - 1);
      if (!tells_apart || path.size() + each.name.size() > longest) {
        stray.push_back(each.name);
      } else if (!each.name.empty() && path != each.name && !path.ends_with(" / " + each.name)) {
        path += (path.empty() ? "" : " / ") + each.name;
        kept.insert(each.name);
      }
      paths.push_back(each.placemarks > 0 ? std::move(path) : "");
    }
    for (const std::string_view name : stray)
      if (!kept.contains(name)) warnings_.add_stray_words(name);
    return paths;
  }

  [[nodiscard]] std::vector<bool> chosen() const {
    const std::string& wanted = options_.reading.sheet;
    const std::string key = label_key(wanted);
    std::vector<bool> chosen;
    std::vector<std::string> names;
    for (const Container& each : containers_) {
      chosen.push_back(chosen.empty() ? wanted.empty() || wanted == "*"
                                      : chosen[each.parent] || label_key(each.name) == key);
      if (!each.name.empty() && names.size() < 100) names.push_back(shown(each.name));
    }
    if (std::count(chosen.begin(), chosen.end(), true) == 0)
      ask_for("sheet", "it has no sheet or layer {}, only {}", shown(wanted), joined(names, ", "));
    return chosen;
  }

  const SourceOptions& options_;
  FeatureSheet sheet_;
  FileWarnings warnings_;
  std::deque<Container> containers_{Container{}};
  std::set<std::string> placemark_kinds_;
  std::vector<Link> links_;
  std::uint64_t unread_members_ = 0;
  std::string first_unread_;
  std::string first_style_;
  bool styles_differ_ = false;
};

bool is_kmz(const Input& input, const SourceOptions& options) {
  return input.kind == Input::Kind::zip && !input.member_is_chosen && members_ending(*input.zip, ".shp").empty() &&
         (input.zip->find("doc.kml") != nullptr ||
          (ascii_lower(options.name).ends_with(".kmz") && !members_ending(*input.zip, ".kml").empty()));
}

bool is_kml(const Input& input) {
  if (input.kind != Input::Kind::xml) return false;
  const std::string root = xml::root_name(input.content);
  const std::string_view start = input.content.substr(0, 16 * limits::kib);
  if (root.empty()) return start.find("<kml") != SIZE_MAX;
  return root == "kml" || root == "Placemark" ||
         ((root == "Document" || root == "Folder") && start.find("/kml/") != SIZE_MAX);
}

}  // namespace

std::unique_ptr<Source> read_source(const Input& input, const SourceOptions& options) {
  if (!is_kmz(input, options) && !is_kml(input)) return nullptr;
  Reader reader{options};
  SourceOptions named = options;
  if (input.kind == Input::Kind::zip) {
    reader.read_archive(*input.zip, 0, options.depth);
    if (const auto members = members_ending(*input.zip, ".kml"); members.size() == 1 && members[0]->name != "doc.kml")
      named.name = Path{members[0]->name}.filename().string();
  } else {
    reader.read_document(input.content, 0);
  }
  Spool spool = reader.finish();
  spool.sheets[0].crs = "EPSG:4326";
  return open_table_source(std::move(spool), {.title = "KML", .lists_unused_columns = true, .sheet_names_layer = false},
                           named);
}

}  // namespace xics::kml
