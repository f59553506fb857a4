#include "daemon/gdal/src/xml.hpp"

#include <expat.h>

#include <memory>

#include "storage/base/error.hpp"

namespace xics::gdal {
namespace {

std::string_view without_prefix(std::string_view name) { return name.substr(name.find(':') + 1); }

struct XmlReading {
  const XmlVisitor& visitor;
  std::string text{};
  std::exception_ptr failure{};

  // An exception must not pass through expat.
  template <typename Step>
  static void guarded(void* state, Step step) {
    auto& self = *static_cast<XmlReading*>(state);
    try {
      if (!self.failure) step(self);
    } catch (...) {
      self.failure = std::current_exception();
    }
  }
};

void element_opened(void* state, const char* name, const char** attributes) {
  XmlReading::guarded(state, [&](XmlReading& self) {
    self.text.clear();
    self.visitor.open({without_prefix(name), attributes});
  });
}

void element_closed(void* state, const char* name) {
  XmlReading::guarded(state, [&](XmlReading& self) {
    if (self.visitor.close) self.visitor.close(without_prefix(name), self.text);
    self.text.clear();
  });
}

void characters_read(void* state, const char* text, int size) {
  XmlReading::guarded(state, [&](XmlReading& self) { self.text.append(text, static_cast<std::size_t>(size)); });
}

}  // namespace

std::string_view XmlElement::attribute(std::string_view wanted) const {
  for (const char** pair = attributes; *pair != nullptr; pair += 2)
    if (without_prefix(pair[0]) == wanted) return pair[1];
  return {};
}

bool read_xml(const ZipReader& zip, const std::string& member, const XmlVisitor& visitor) {
  const ZipReader::Member* found = zip.find(member);
  if (found == nullptr) return false;
  const std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser{XML_ParserCreate(nullptr), &XML_ParserFree};
  XmlReading reading{visitor};
  XML_SetUserData(parser.get(), &reading);
  XML_SetElementHandler(parser.get(), &element_opened, &element_closed);
  XML_SetCharacterDataHandler(parser.get(), &characters_read);
  const auto feed = [&](std::string_view piece) {
    const auto status = XML_Parse(parser.get(), piece.data(), static_cast<int>(piece.size()), piece.empty() ? 1 : 0);
    if (reading.failure) std::rethrow_exception(reading.failure);
    if (status == XML_STATUS_OK) return;
    if (XML_GetErrorCode(parser.get()) == XML_ERROR_NO_MEMORY) throw std::bad_alloc{};
    fail(Errc::invalid, "the workbook is damaged: {}: {}", member, XML_ErrorString(XML_GetErrorCode(parser.get())));
  };
  copy_stream(zip.open(*found), feed);
  feed({});
  return true;
}

}  // namespace xics::gdal
