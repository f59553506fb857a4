#include "daemon/formats/common/text/xml.hpp"

#include "tests/support/checks.hpp"

namespace xics::test {
namespace {

Texts names_in(std::string_view document) {
  Texts names;
  xml::read(source_of(document), {[&](const xml::Tag& tag) {
              names.push_back(fmt::format("{{{}}}{}", tag.space, tag.name));
              for (const xml::Attribute& each : tag.attributes)
                names.push_back(fmt::format("@{{{}}}{}", each.space, each.name));
            }});
  return names;
}

}  // namespace

TEST_CASE("an XML name is in the namespace that its prefix has at that place") {
  CHECK(
      names_in(
          R"(<a xmlns="one" xmlns:p="two" k="" p:k=""><p:b xmlns:p="three"><p:c/></p:b><p:d/><e xmlns=""/><f/></a>)") ==
      Texts{"{one}a", "@{}k", "@{two}k", "{three}b", "{three}c", "{two}d", "{}e", "{one}f"});
  CHECK(names_in("<x:a><x:b/></x:a>") == Texts{"{}a", "{}b"});
}

TEST_CASE("an XML tag knows its bytes, and its text is unescaped") {
  const std::string document = "<?xml version='1.0'?><!-- <a> --><a k='>'>避&amp;<![CDATA[<b>]]>&#x41;</a  ><!---->";
  Texts seen;
  const auto bytes = [&](const xml::Tag& tag) { seen.push_back(document.substr(tag.begin, tag.end - tag.begin)); };
  xml::read(source_of(document), {bytes, [&](const xml::Tag& tag, const std::string& text) {
                                    seen.push_back(text);
                                    bytes(tag);
                                  }});
  CHECK(seen == Texts{"<a k='>'>", "避&<b>A", "</a  >"});

  std::pair<std::size_t, std::size_t> end_of_empty;
  xml::read(source_of("<a/>"), {{}, [&](const xml::Tag& tag, const std::string&) {
                                  end_of_empty = {tag.begin, tag.end};
                                }});
  CHECK((end_of_empty.first == 4 && end_of_empty.second == 4));
}

TEST_CASE("XML that is damaged, nests without end or has a DTD is refused, with the line") {
  CHECK_REFUSED("damaged at line 2: mismatched tag", names_in("<a>\n</b>"));
  CHECK_REFUSED("damaged at line 1", names_in("<a><b>"));
  CHECK_REFUSED("has a DTD at line 1", names_in(R"(<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><a>&e;</a>)"));
  std::string deep;
  for (int level = 0; level < 1000; ++level) deep += "<a>";
  CHECK_REFUSED("nest more than 256 deep", names_in(deep));
}

TEST_CASE("a DOCTYPE is borne only when it is a name and nothing more") {
  CHECK(names_in("<!DOCTYPE a><a/>") == Texts{"{}a"});
  CHECK_REFUSED("has a DTD", names_in("<!DOCTYPE a []><a/>"));
  CHECK_REFUSED("has a DTD", names_in(R"(<!DOCTYPE a SYSTEM "a.dtd"><a/>)"));
  CHECK_REFUSED("has a DTD", names_in(R"(<!DOCTYPE a PUBLIC "a" "a.dtd"><a/>)"));
  CHECK_REFUSED("damaged", names_in(R"(<!DOCTYPE a><!ENTITY e "x"><a>&e;</a>)"));
  CHECK_REFUSED("undefined entity", names_in("<!DOCTYPE a><a>&e;</a>"));
}

TEST_CASE("NULs are borne after the end of XML, and nowhere else") {
  for (const std::size_t count : {1U, 2U, 300'000U}) {
    const std::string padding(count, '\0');
    CHECK(names_in("<a/>\r\n" + padding) == Texts{"{}a"});
    CHECK_REFUSED("damaged", names_in("<a/>" + padding + "<b/>"));
    CHECK_REFUSED("damaged", names_in("<a><b/>" + padding));
  }
}

TEST_CASE("XML in UTF-8 or UTF-16 is read by its bytes, whatever it declares") {
  using namespace std::string_view_literals;
  const auto declaring = [](std::string_view name, std::string_view root) {
    return names_in(fmt::format(R"(<?xml version="1.0" encoding="{}"?><{}/>)", name, root));
  };
  for (const char* name : {"utf8", "UTF-16", "Shift_JIS"}) CHECK(declaring(name, "避難") == Texts{"{}避難"});
  CHECK(declaring("ISO-8859-1", "\xE9") == Texts{"{}é"});
  CHECK(names_in("\xFF\xFE<\0z\0/\0>\0"sv) == Texts{"{}z"});
  CHECK_REFUSED(R"(is in "Shift_JIS", which is not read)", declaring("Shift_JIS", "\x94\xF0"));
}

TEST_CASE("escaped text comes back as it was, in an element and in an attribute") {
  const std::string text = "<a href=\"x\">&amp;\t一行目\r\n二行目]]>";
  Texts seen;
  const std::string document = fmt::format(R"(<a k="{0}">{0}</a>)", xml::escaped(text));
  xml::read(source_of(document), {[&](const xml::Tag& tag) { seen.emplace_back(tag.attribute("k")); },
                                  [&](const xml::Tag&, const std::string& content) { seen.push_back(content); }});
  CHECK(seen == Texts{text, text});
}

}  // namespace xics::test
