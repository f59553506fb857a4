#include "daemon/formats/common/text/xml_elements.hpp"

#include <algorithm>
#include <set>

#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::xml {
namespace {

// Keeps one tree below about 100 MB.
constexpr std::size_t most_elements = 500'000;

class Gathering {
 public:
  Gathering(std::string_view document, const ElementVisitor& visitor) : document_{document}, visitor_{visitor} {}

  void open(const Tag& tag) {
    if (open_.empty() && visitor_.enters(tag)) return;
    if (open_.empty()) elements_ = 0;
    if (++elements_ > most_elements)
      fail(Errc::too_large, "one {} in it has more than {} elements", shown(open_[0].name), grouped(most_elements));
    Element& element = open_.emplace_back(
        Element{lasting(tag.space), std::string{tag.name}, lasting(tag.prefix.substr(0, tag.prefix.find(':')))});
    for (const Attribute& each : tag.attributes) element.attributes.emplace_back(each.name, each.value);
    element.inner = document_.substr(tag.end);
  }

  void close(const Tag& tag, const std::string& text) {
    if (open_.empty()) return visitor_.leave();
    Element element = std::move(open_.back());
    open_.pop_back();
    const std::size_t begin = document_.size() - element.inner.size();
    element.inner = element.inner.substr(0, std::max(tag.begin, begin) - begin);
    if (element.children.empty()) element.text = text;
    if (open_.empty())
      visitor_.whole(element);
    else
      open_.back().children.push_back(std::move(element));
  }

 private:
  std::string_view lasting(std::string_view text) {
    const auto known = names_.find(text);
    return known != names_.end() ? *known : *names_.emplace(text).first;
  }

  std::string_view document_;
  const ElementVisitor& visitor_;
  std::set<std::string, std::less<>> names_;
  std::vector<Element> open_;
  std::size_t elements_ = 0;
};

}  // namespace

const Element* Element::child(std::string_view wanted) const {
  const auto found = std::ranges::find(children, wanted, &Element::name);
  return found != children.end() ? &*found : nullptr;
}

std::string_view Element::attribute(std::string_view wanted) const {
  for (const auto& [key, value] : attributes)
    if (key == wanted) return value;
  return {};
}

std::string_view Element::text_of(std::string_view child_name) const {
  const Element* found = child(child_name);
  return found != nullptr ? trimmed(found->content()) : std::string_view{};
}

void Element::each_leaf(const std::function<void(const Element&)>& visit) const {
  if (!trimmed(text).empty()) visit(*this);
  for (const Element& each : children) each.each_leaf(visit);
}

void read_elements(std::string_view document, const ElementVisitor& visitor) {
  Gathering gathering{document, visitor};
  try {
    read(source_of(document), {[&](const Tag& tag) { gathering.open(tag); },
                               [&](const Tag& tag, const std::string& text) { gathering.close(tag, text); }});
  } catch (const Error& error) {
    if (!std::string_view{error.what()}.starts_with("its XML is damaged")) throw;
    throw error.at("it is damaged or was cut short");
  }
}

std::string root_name(std::string_view document) {
  struct Found {};
  std::string name;
  try {
    read(source_of(document.substr(0, 16 * limits::kib)), {[&](const Tag& tag) {
           name = tag.name;
           throw Found{};
         }});
  } catch (const Found&) {
    return name;
  } catch (const Error&) {
    return {};
  }
  return name;
}

std::string_view without_declaration(std::string_view document) {
  if (const std::size_t end = document.find("?>"); document.starts_with("<?xml") && end != std::string_view::npos)
    document.remove_prefix(end + 2);
  return document;
}

}  // namespace xics::xml
