#pragma once

#include <functional>
#include <optional>

#include "storage/db/sqlite.hpp"

// One source of the atlas, as a SQLite file that never changes once it is finished. docs/developers/atlas.md describes
// it.
namespace xics::atlas {

// What a file holds of one kind, and whose it is.
struct Content {
  std::string kind;
  std::string title;
  std::string credit;
  std::int64_t rows = 0;
};

// A municipality or a ward. With an id under 100 it is a prefecture.
struct City {
  // Its five-digit code, or a negative number where the source gave none.
  std::int64_t id = 0;
  std::string prefecture{};
  std::string county{};
  std::string name{};
  std::string ward{};
  // With a space before the ward's.
  std::string reading{};
  std::optional<Position> position{};
  // The position is that of its office, and not merely a middle.
  bool has_office = false;
};

// The Address Base Registry gives names and positions in two files, so a town may lack either.
struct Town {
  std::int64_t city = 0;
  std::string name{};
  std::optional<Position> position{};
  // Stands for several towns: 国分町 for its three 丁目.
  bool is_district = false;
  // The city's code and the registry's seven digits as one number, or 0.
  std::int64_t registry = 0;
};

struct TownQuery {
  std::string_view key;
  // Take the keys that begin with it and are longer.
  bool completing = false;
  std::pair<std::int64_t, std::int64_t> cities;
  Position near;
};

struct Outline {
  std::string collection;
  std::string code;
  std::string name;
  Shape shape;
};

// The boundaries that a file has of one prefecture.
struct Outlined {
  int prefecture = 0;
  Box bounds;
  std::int64_t bytes = 0;
};

// The census cells that one table has in one first-level square, 80 km across.
struct MeshSheet {
  struct Cell {
    // Row by row from the south-west.
    std::uint32_t index;
    std::uint32_t people;
    std::uint32_t households;
  };
  static constexpr int whole_square = 0;
  static constexpr int unknown_scope = -1;
  static constexpr int finest_level = 3;

  int square = 0;
  // How many times a cell of 1 km has been quartered.
  int level = 0;
  // e-Stat's number for the table, and its census. The year is 0 when it is not known.
  int table = 0;
  int year = 0;
  // Whose people it counts: one of the two above, or a prefecture's code.
  int scope = unknown_scope;
  std::vector<Cell> cells{};

  [[nodiscard]] std::uint32_t side() const { return 80U << static_cast<unsigned>(level); }
};

// One thread at a time. The file may have come from anywhere, so whatever is wrong with it throws an Error.
class AtlasFile {
 public:
  explicit AtlasFile(const Path& file);

  std::vector<Content> contents();
  std::vector<City> cities();
  std::vector<Outlined> outlined();
  std::vector<int> squares();

  // The nearest few.
  std::vector<Town> towns(const TownQuery& query);
  // Without districts.
  void towns_within(const Box& box, const std::function<void(Town&&)>& visit);
  std::vector<Town> towns_in_registry(std::int64_t first, std::int64_t last);
  // Every key of these cities' towns. It reads all keys.
  void keys_of(const std::vector<std::int64_t>& cities, const std::function<void(std::string_view key, Town&&)>& visit);

  // Those whose code is `code`, or with `below` begins with it.
  std::vector<Outline> outlines(std::string_view collection, const std::string& code, bool below);
  // The rows that have the code in one of their columns of codes.
  std::vector<std::vector<std::string>> code_rows(std::string_view table, std::string_view code);
  std::vector<MeshSheet> mesh(int square);

 private:
  Database database_;
};

// The same calls give the same bytes. Until finish() has returned the file is of no use.
class AtlasWriter {
 public:
  // The file must be new or empty.
  explicit AtlasWriter(const Path& file);

  void add(const Content& content);
  void add(const City& city);
  void add(const Town& town, const std::vector<std::string>& keys);
  void add(const Outline& outline);
  void add(const MeshSheet& sheet);
  void add_code_row(std::string_view table, const std::vector<std::string>& codes,
                    const std::vector<std::string>& cells);
  void finish();

 private:
  Database database_;
};

}  // namespace xics::atlas
