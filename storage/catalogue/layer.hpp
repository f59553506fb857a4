#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "storage/model/feature.hpp"

// Layer definitions, as docs/command-post/layers.md describes them.
namespace xics {

// Text by language.
using Labels = std::map<std::string, std::string>;
// The Japanese text, else any other, else `fallback`.
std::string label_in_japanese(const Labels& labels, std::string_view fallback);

enum class FieldType : std::uint8_t { text, longtext, integer, number, choice, checkbox, date, datetime };
enum class Automatic : std::uint8_t { no, author, updated, lonlat, mgrs, serial };
// The order of sync, most urgent first.
enum class Priority : std::uint8_t { fleet, alert, rescue, normal, position };

// The kind of value that a field of this type holds.
Value::Kind kind_of(FieldType type);

struct Field {
  std::string name;
  FieldType type = FieldType::text;
  Labels label{};
  std::vector<Labels> choices{};
  bool open = false;
  bool required = false;
  bool personal = false;
  // A reset of the map leaves it as it is.
  bool kept = false;
  Automatic automatic = Automatic::no;
  std::string unit{};
  std::string checked{};
  std::vector<std::string> aliases{};
  // When boxes gave it different types while apart: those types. `type` is then one that holds them all.
  std::vector<FieldType> disputed_types{};

  [[nodiscard]] bool has_choice(std::string_view value) const;
  [[nodiscard]] std::vector<std::string> choice_values() const;
  bool operator==(const Field&) const = default;
};

struct Layer {
  std::string id;
  Labels title{};
  Labels task{};
  std::string preset{};
  std::string geometry{};
  std::string style_by{};
  std::optional<Priority> priority{};
  bool personal = false;
  struct Sip4d {
    std::string category;
    std::vector<std::string> codes;
    std::vector<std::string> titles;
    bool operator==(const Sip4d&) const = default;
  } sip4d{};
  std::vector<Field> fields{};

  [[nodiscard]] const Field* field(std::string_view name) const;
  bool operator==(const Layer&) const = default;
};

bool is_layer_id(std::string_view text);

// The layers of the fleet itself. Their ids are no layer ids, so no route or import can name them.
namespace fleet_layer {
inline LayerKey definitions() { return {Mode::fleet, "_layers"}; }
inline LayerKey accounts() { return {Mode::fleet, "_accounts"}; }
inline LayerKey lists() { return {Mode::fleet, "_lists"}; }
inline LayerKey revocations() { return {Mode::fleet, "_revocations"}; }
}  // namespace fleet_layer

constexpr std::string_view alert_layer = "alert";
constexpr std::string_view position_layer = "device_position";

// What a command post keeps beside the map. They are ordinary features in each mode, but no file carries them in, no
// gateway carries them out, and a reset leaves them alone.
namespace record_layer {
constexpr std::string_view incident = "incident";
constexpr std::string_view briefing = "briefing";
constexpr std::string_view saved_filter = "saved_filter";
constexpr std::string_view report_form = "report_form";
constexpr std::string_view message = "message";
constexpr std::string_view whiteboard = "whiteboard";

inline bool has(std::string_view id) {
  return id == incident || id == briefing || id == saved_filter || id == report_form || id == message ||
         id == whiteboard;
}
}  // namespace record_layer

}  // namespace xics
