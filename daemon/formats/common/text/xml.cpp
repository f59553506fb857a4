#include "daemon/formats/common/text/xml.hpp"

#include <expat.h>

#include <map>
#include <memory>
#include <optional>
#include <utility>

#include "storage/base/error.hpp"
#include "storage/base/text.hpp"

// Newer expat deprecates its ways to ask for a position, for ones that Debian 12's does not have.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace xics::xml {
namespace {

// Each open element costs expat memory, and no format nests nearly as deep.
constexpr std::size_t deepest = 256;

// Which namespace each prefix stands for. Expat could keep this itself, but would then refuse a prefix that was never
// declared, and boxes hold report templates that have such. It counts as no namespace.
class Scopes {
 public:
  void enter() {
    if (declared_before_.size() == deepest) fail(Errc::invalid, "its elements nest more than {} deep", deepest);
    declared_before_.push_back(declared_.size());
  }

  void declare(std::string_view prefix, std::string_view space) {
    declared_.push_back(spaces_.try_emplace(std::string{prefix}).first);
    declared_.back()->second.emplace_back(space);
  }

  void leave() {
    for (; declared_.size() > declared_before_.back(); declared_.pop_back()) {
      declared_.back()->second.pop_back();
      if (declared_.back()->second.empty()) spaces_.erase(declared_.back());
    }
    declared_before_.pop_back();
  }

  [[nodiscard]] bool is_outside() const { return declared_before_.empty(); }

  [[nodiscard]] std::string_view space_of(std::string_view prefix) const {
    const auto found = spaces_.find(prefix);
    return found != spaces_.end() ? found->second.back() : std::string_view{};
  }

 private:
  // The innermost declaration is last.
  using Spaces = std::map<std::string, std::vector<std::string>, std::less<>>;
  Spaces spaces_{{"xml:", {"http://www.w3.org/XML/1998/namespace"}}};
  std::vector<Spaces::iterator> declared_;
  std::vector<std::size_t> declared_before_;
};

std::string_view prefix_of(std::string_view name) { return name.substr(0, name.find(':') + 1); }

class Reading {
 public:
  explicit Reading(const Visitor& visitor) : visitor_{visitor} {
    if (!parser_) throw std::bad_alloc{};
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(parser_.get(), &guarded<&Reading::open>, &guarded<&Reading::close>);
    XML_SetCharacterDataHandler(parser_.get(), &guarded<&Reading::add_text>);
    XML_SetStartDoctypeDeclHandler(parser_.get(), &guarded<&Reading::refuse_dtd>);
  }

  // An empty piece is the end.
  void feed(std::string_view piece) {
    const bool is_end = piece.empty();
    if (std::exchange(is_first_, false)) piece = begin_with(piece);
    if (const std::size_t last = piece.find_last_not_of('\0'); last != std::string_view::npos)
      content_end_ = fed_ + last + 1;
    fed_ += piece.size();
    if (!padding_begin_) parse(piece, is_end);
    if (padding_begin_ && content_end_ > *padding_begin_) refuse_damage();
  }

 private:
  // Returns what expat is to see of the first piece.
  std::string_view begin_with(std::string_view piece) {
    if (const std::size_t first = piece.find_first_not_of(" \t\r\n");
        first != std::string_view::npos && piece.substr(first).starts_with("<?xml"))
      skipped_ = first;
    declared_ = declared_encoding(piece);
    // Expat still knows UTF-16 by its bytes, and refuses bytes that are not UTF-8.
    if (ascii_lower(declared_) != "iso-8859-1") XML_SetEncoding(parser_.get(), "UTF-8");
    return piece.substr(skipped_);
  }

  void parse(std::string_view piece, bool is_end) {
    const auto status = XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), is_end ? 1 : 0);
    if (failure_) std::rethrow_exception(failure_);
    if (status == XML_STATUS_OK) return;
    const XML_Error error = XML_GetErrorCode(parser_.get());
    if (error == XML_ERROR_NO_MEMORY) throw std::bad_alloc{};
    if (!root_is_closed_ || error != XML_ERROR_INVALID_TOKEN) refuse_damage();
    padding_begin_ = static_cast<std::uint64_t>(XML_GetCurrentByteIndex(parser_.get()));
  }

  [[noreturn]] void refuse_damage() const {
    const XML_Error error = XML_GetErrorCode(parser_.get());
    const std::string name = ascii_lower(declared_);
    if (error == XML_ERROR_INVALID_TOKEN && !name.empty() && !name.starts_with("utf") && name != "iso-8859-1")
      fail(Errc::invalid, "its XML is in {}, which is not read. Save it as UTF-8", shown(declared_));
    fail(Errc::invalid, "its XML is damaged at line {}: {}", XML_GetCurrentLineNumber(parser_.get()),
         XML_ErrorString(error));
  }

  // An exception must not pass through expat.
  template <auto step, typename... Args>
  static void guarded(void* state, Args... args) {
    auto& self = *static_cast<Reading*>(state);
    try {
      if (!self.failure_) (self.*step)(args...);
    } catch (...) {
      self.failure_ = std::current_exception();
      XML_StopParser(self.parser_.get(), XML_FALSE);
    }
  }

  [[nodiscard]] Tag tag_named(std::string_view name) const {
    const std::string_view prefix = prefix_of(name);
    const auto begin = skipped_ + static_cast<std::size_t>(XML_GetCurrentByteIndex(parser_.get()));
    return {scopes_.space_of(prefix),
            name.substr(prefix.size()),
            prefix,
            {},
            begin,
            begin + static_cast<std::size_t>(XML_GetCurrentByteCount(parser_.get()))};
  }

  void open(const char* name, const char** pairs) {
    scopes_.enter();
    for (const char** pair = pairs; *pair != nullptr; pair += 2) {
      const std::string_view key = pair[0];
      if (key == "xmlns") scopes_.declare("", pair[1]);
      if (key.starts_with("xmlns:")) scopes_.declare(std::string{key.substr(6)} + ':', pair[1]);
    }
    attributes_.clear();
    for (const char** pair = pairs; *pair != nullptr; pair += 2) {
      const std::string_view key = pair[0];
      const std::string_view prefix = prefix_of(key);
      if (key != "xmlns" && prefix != "xmlns:")
        attributes_.push_back({prefix.empty() ? prefix : scopes_.space_of(prefix), key.substr(prefix.size()), pair[1]});
    }
    Tag tag = tag_named(name);
    tag.attributes = attributes_;
    if (visitor_.text_before_tag) visitor_.text_before_tag(text_);
    text_.clear();
    if (visitor_.open) visitor_.open(tag);
  }

  void close(const char* name) {
    if (visitor_.close) visitor_.close(tag_named(name), text_);
    text_.clear();
    scopes_.leave();
    root_is_closed_ = scopes_.is_outside();
  }

  void add_text(const char* text, int size) { text_.append(text, static_cast<std::size_t>(size)); }

  // Its entities could name files and addresses, or expand without end.
  void refuse_dtd(const char* /*name*/, const char* system_id, const char* public_id, int has_subset) {
    if (system_id == nullptr && public_id == nullptr && has_subset == 0) return;
    fail(Errc::invalid, "its XML has a DTD at line {}, which is not read", XML_GetCurrentLineNumber(parser_.get()));
  }

  const Visitor& visitor_;
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate(nullptr), &XML_ParserFree};
  Scopes scopes_;
  std::vector<Attribute> attributes_;
  std::string text_;
  std::exception_ptr failure_;
  bool is_first_ = true;
  bool root_is_closed_ = false;
  std::string declared_;
  std::size_t skipped_ = 0;
  // These count the bytes after the skipped ones. Only NULs follow `content_end_`.
  std::uint64_t fed_ = 0;
  std::uint64_t content_end_ = 0;
  std::optional<std::uint64_t> padding_begin_;
};

}  // namespace

std::string_view Tag::attribute(std::string_view wanted, std::string_view in_space) const {
  for (const Attribute& each : attributes)
    if (each.name == wanted && each.space == in_space) return each.value;
  return {};
}

std::string_view declared_encoding(std::string_view start) {
  if (start.starts_with("\uFEFF")) start.remove_prefix(3);
  start = trimmed(start);
  const std::string_view declaration = start.starts_with("<?xml") ? start.substr(0, start.find("?>")) : "";
  const std::size_t key = declaration.find("encoding");
  const std::size_t open = declaration.find_first_of("\"'", key);
  if (open == std::string_view::npos) return {};
  return declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1);
}

void read(const ByteSource& document, const Visitor& visitor) {
  Reading reading{visitor};
  copy_stream(document, [&](std::string_view piece) { reading.feed(piece); });
  reading.feed({});
}

std::string escaped(std::string_view text) {
  std::string markup;
  for (const char c : text) {
    if (std::string_view{"<>&\"\t\r\n"}.find(c) != std::string_view::npos)
      markup += fmt::format("&#{};", int{c});
    else if (static_cast<unsigned char>(c) < 0x20)
      markup += "\uFFFD";
    else
      markup += c;
  }
  return markup;
}

}  // namespace xics::xml

#pragma GCC diagnostic pop
