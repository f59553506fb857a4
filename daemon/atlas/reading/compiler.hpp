#pragma once

#include <array>
#include <map>

#include "storage/atlas/atlas_file.hpp"
#include "storage/base/json.hpp"

// Turns the rows of a source into an atlas file.
namespace xics::atlas {

// layouts.json.
const Json& known_layouts();

// One row of a list of places or shapes, by what its columns mean. What the source lacks is empty.
struct Entry {
  std::string code, prefecture, prefecture_reading, county, city, city_reading, ward, ward_reading;
  std::string town_id, town, town_reading, chome, koaza, koaza_reading, abolished, lat, lon;
  std::optional<Shape> shape;
};

// What one of the known layouts makes of a source's columns.
struct Layout {
  Content content;
  std::vector<std::pair<std::size_t, std::string Entry::*>> columns;

  // Nothing for columns that are of none.
  static std::optional<Layout> of(const std::vector<std::string>& names);
  [[nodiscard]] Entry entry(const std::function<std::string(std::size_t column)>& cell) const;
};

class Compiler {
 public:
  explicit Compiler(const Path& file) : writer{file} {}

  // `file_name` names the municipality of towns that do not. A row that cannot be used is counted, by its `place`.
  void add(const Layout& layout, Entry entry, const std::string& file_name, const std::function<std::string()>& place);
  void count(const Content& content);
  void leave_out(const std::function<std::string()>& place);
  // Throws if nothing was added. Returns the notes.
  std::vector<std::string> finish();

  AtlasWriter writer;
  std::vector<std::string> notes;

 private:
  struct Middle {
    Position sum;
    double count = 0;
    void add(const std::optional<Position>& position);
    [[nodiscard]] std::optional<Position> position() const;
  };
  struct District {
    std::string name;
    std::string reading;
    std::int64_t registry = 0;
    Middle middle{};
    // The source has a row for the whole of it.
    bool is_listed = false;
  };
  struct Gathered {
    City city;
    Middle middle;
  };

  bool add_entry(const std::string& kind, Entry& entry, const std::string& file_name);
  Gathered* city_of(const Entry& entry);
  void add_prefecture(const Entry& entry, const std::optional<Position>& office);
  bool add_town(const std::string& kind, const Entry& entry);
  bool add_boundary(Entry& entry);
  void write_districts();

  std::vector<Content> contents_;
  std::map<std::int64_t, Gathered> cities_;
  // Of one city at a time, since sources list towns by their city.
  std::int64_t current_city_ = 0;
  std::map<std::string, District> districts_;
  std::uint64_t left_out_ = 0;
  std::string first_left_out_;
};

}  // namespace xics::atlas
