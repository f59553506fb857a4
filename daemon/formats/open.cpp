#include <algorithm>

#include "daemon/formats/common/adjusted_source.hpp"
#include "daemon/formats/common/gzip.hpp"
#include "daemon/formats/common/text/decoded_text.hpp"
#include "daemon/formats/common/text/encoding.hpp"
#include "daemon/formats/common/text/mapped_file.hpp"
#include "daemon/formats/common/text/xml_elements.hpp"
#include "daemon/formats/formats.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"
#include "sync/bundle/envelope.hpp"
#include "sync/sip4d/format.hpp"

// Takes the wrappings off a file, and offers what is inside to the table of formats.
namespace xics {
namespace {

std::unique_ptr<Source> open_as_written(const File& file, const SourceOptions& options);

[[noreturn]] void refuse_format(std::string_view what) {
  std::vector<std::string> titles;
  for (const Format& format : formats()) titles.emplace_back(format.title);
  const std::string last = titles.back();
  titles.pop_back();
  fail(Errc::invalid, "{}. It must be a {} or {}", what, joined(titles, ", "), last);
}

// Null when no reader takes it.
std::unique_ptr<Source> offer(const Input& input, const SourceOptions& options) {
  for (const Format& format : formats())
    if (auto source = format.read != nullptr ? format.read(input, options) : nullptr) return source;
  return nullptr;
}

std::unique_ptr<Source> offer_or_refuse(const Input& input, const SourceOptions& options) {
  if (auto source = offer(input, options)) return source;
  refuse_format(input.kind == Input::Kind::xml ? "this is XML or HTML, but neither KML nor GPX nor GML"
                                               : "this is no format that xics reads");
}

class SourceWithFile final : public Source {
 public:
  SourceWithFile(std::unique_ptr<TempFile> file, std::unique_ptr<Source> inner)
      : file_{std::move(file)}, inner_{std::move(inner)} {}
  [[nodiscard]] const SourceInfo& info() const override { return inner_->info(); }
  void read(const std::function<void(SourceRow&)>& visit) override { inner_->read(visit); }
  ByteSource open_attachment(const Blob& blob) override { return inner_->open_attachment(blob); }

 private:
  std::unique_ptr<TempFile> file_;
  std::unique_ptr<Source> inner_;
};

std::unique_ptr<Source> keeping_file(std::unique_ptr<TempFile> file, std::unique_ptr<Source> source) {
  return std::make_unique<SourceWithFile>(std::move(file), std::move(source));
}

// A few are damage within text, which gets a message of its own.
bool has_binary_bytes(std::string_view text) {
  const auto count = std::ranges::count_if(text, [](unsigned char c) { return c < '\t' || (c > '\r' && c < 0x1A); });
  return 100 * count > std::ssize(text);
}

std::unique_ptr<Source> open_decoded(const File& file, const SourceOptions& options) {
  const MappedFile mapped{file};
  std::string_view text = trimmed(mapped.bytes());
  if (text.empty()) fail(Errc::invalid, "the file is empty");
  if (text.starts_with('{')) return offer_or_refuse({Input::Kind::json, file}, options);
  // The text is UTF-8 by now, whatever its declaration says.
  if (text.starts_with('<') && text.find("</") != SIZE_MAX)
    return offer_or_refuse({Input::Kind::xml, file, xml::without_declaration(text)}, options);
  if (text.starts_with('[') && text.ends_with(']')) refuse_format("this is JSON but not GeoJSON, which begins with {");
  if (const std::size_t brace = text.substr(0, limits::kib).find("\n{");
      brace != SIZE_MAX && text.substr(brace, 4 * limits::kib).find(R"("features")") != SIZE_MAX)
    fail(Errc::invalid, "it has {} before the GeoJSON begins; remove that", shown(trimmed(text.substr(0, brace))));
  return offer_or_refuse({Input::Kind::text, file, text}, options);
}

std::unique_ptr<Source> open_text(const File& file, std::string_view start, const SourceOptions& options) {
  const std::string marked = marked_charset(start);
  if (marked.empty() && options.reading.encoding.empty() && has_binary_bytes(start))
    refuse_format("this is no format that xics reads");
  // The largest files are GeoJSON in UTF-8, which is read where it lies.
  const std::string_view unmarked = start.substr(marked == utf8_charset ? 3 : 0);
  if ((marked.empty() || marked == utf8_charset) && options.reading.encoding.empty() &&
      trimmed(unmarked).starts_with('{')) {
    try {
      return offer_or_refuse({Input::Kind::json, file}, options);
    } catch (const Error& error) {
      if (!error.is_bad_input() || is_all_utf8(file)) throw;
    }
  }
  auto plain = decoded_text(file, options.reading.encoding, options.temp_folder);
  auto source = open_decoded(*plain, options);
  return keeping_file(std::move(plain), std::move(source));
}

std::vector<const ZipReader::Member*> whole_files_in(const ZipReader& zip) {
  std::vector<std::string> endings;
  for (const Format& format : formats())
    if (!format.member_endings.empty()) endings.emplace_back(format.member_endings);
  return members_ending(zip, joined(endings, " "));
}

// Most XML in a ZIP is a part of something else. 国土数値情報 has its GML in such a file, beside one of metadata.
bool is_gml_member(const ZipReader& zip, const ZipReader::Member& member) {
  std::string start(4 * limits::kib, '\0');
  start.resize(zip.open(member)(start.data(), start.size()));
  return start.find("opengis.net/gml") != SIZE_MAX && ascii_lower(member.name).find("ks-meta") == SIZE_MAX;
}

// JSON and text are as often a note beside the list as the list.
std::vector<const ZipReader::Member*> possible_files_in(const ZipReader& zip) {
  auto members = members_ending(zip, ".xml");
  std::erase_if(members, [&](const auto* each) { return !is_gml_member(zip, *each); });
  return members.empty() ? members_ending(zip, ".json .txt") : members;
}

std::unique_ptr<Source> open_archive(const File& file, const SourceOptions& options) {
  const ZipReader zip{file};
  const auto whole_files = whole_files_in(zip);
  const auto others = whole_files.empty() ? possible_files_in(zip) : whole_files;
  std::vector<std::string> names = short_names_of(others, &Path::filename);
  const auto named =
      others.begin() + (std::ranges::find(names, label_key(options.reading.sheet), label_key) - names.begin());
  if (auto source = offer({Input::Kind::zip, file, {}, &zip, named != others.end(), whole_files}, options))
    return source;
  if (others.empty())
    refuse_format(fmt::format("this ZIP is not a SIP4D-ZIP, since it has no {}, and holds no list or map either",
                              sip4d::meta_member));
  if (others.size() > 1 && named == others.end()) {
    for (std::string& name : names) name = shown(name);
    ask_for("sheet", "the ZIP holds several files: {}. Choose one with --sheet NAME", joined(names, ", "));
  }
  // Its other members would say whether this is a drill, and what its list keys mean. A shapefile that xics wrote has
  // such a member too.
  if (members_ending(zip, ".shp").empty() &&
      std::ranges::any_of(zip.members(), [](const auto& each) { return each.name.ends_with("_columns.json"); }))
    fail(Errc::invalid, "this ZIP is not a whole SIP4D-ZIP: it has no {}", sip4d::meta_member);

  const ZipReader::Member& member = named != others.end() ? **named : *others[0];
  SourceOptions inner = options;
  if (named != others.end()) inner.reading.sheet.clear();
  inner.name = Path{member.name}.filename().string();
  if (++inner.depth > 2) fail(Errc::invalid, "it is a ZIP within a ZIP within a ZIP. Unpack it first");
  auto unpacked = std::make_unique<TempFile>(options.temp_folder);
  copy_stream(zip.open(member), [&](std::string_view piece) { unpacked->write(piece); });
  auto source = open_as_written(*unpacked, inner);
  return keeping_file(std::move(unpacked), std::move(source));
}

std::unique_ptr<Source> open_plain(const File& file, const SourceOptions& options) {
  const std::string start = file.read_at(0, 4 * limits::kib);
  if (start.empty()) fail(Errc::invalid, "the file is empty");
  if (start.starts_with("PK\3\4") || start.starts_with("PK\5\6")) return open_archive(file, options);
  if (is_bundle(start)) fail(Errc::invalid, "this is a bundle from another node; use `xics unpack`");
  if (auto source = offer({Input::Kind::bytes, file, start}, options)) return source;
  if (start.starts_with("SQLite format 3")) refuse_format("this is an SQLite database, but no GeoPackage");
  return open_text(file, start, options);
}

std::unique_ptr<Source> open_as_written(const File& file, const SourceOptions& options) {
  if (file.read_at(0, 2) != "\x1F\x8B") return open_plain(file, options);
  auto plain = std::make_unique<TempFile>(options.temp_folder);
  gunzip(file, *plain);
  SourceOptions inner = options;
  if (ascii_lower(inner.name).ends_with(".gz")) inner.name.resize(inner.name.size() - 3);
  auto source = open_plain(*plain, inner);
  return keeping_file(std::move(plain), std::move(source));
}

}  // namespace

std::unique_ptr<Source> open_source(const File& file, const SourceOptions& options) {
  auto source = with_corrected_cells(open_as_written(file, options), options.reading.cells);
  return without_ignored_columns(in_wgs84(std::move(source), options), options.reading.columns);
}

}  // namespace xics
