#pragma once

#include "daemon/formats/common/places/crs.hpp"
#include "daemon/formats/common/text/xml_elements.hpp"
#include "storage/model/geometry.hpp"

namespace xics::gml {

// Each version of GML has its own, and they all begin alike.
bool is_gml_space(std::string_view space);

// Where GML's own objects lie in a document. 国土数値情報 lists its shapes apart from its features, which refer to
// them.
class Objects {
 public:
  // Reads all of the document, which must outlive it.
  explicit Objects(std::string_view document);

  // Takes "#id". Returns false for an object that the document lacks: nothing outside it is ever read.
  bool visit(std::string_view reference, const std::function<void(const xml::Element&)>& visitor) const;

  // By the first srsName. Empty when there is none, or it is not known.
  Crs crs;
  bool north_comes_first = false;

 private:
  struct Entry {
    std::size_t hash;
    std::size_t begin;
    std::size_t end;
  };
  void note_system(std::string_view name);

  std::string_view document_;
  std::vector<Entry> entries_;
  std::string system_name_;
};

// Adds the shapes that an element is, holds or refers to. Returns false if it is about something else, and throws for
// a shape that cannot be read.
bool add_shapes(const xml::Element& element, const Objects& objects, std::vector<Shape>& shapes);

}  // namespace xics::gml
