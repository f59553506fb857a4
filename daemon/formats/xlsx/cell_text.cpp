#include "daemon/formats/xlsx/cell_text.hpp"

#include <utility>

#include "daemon/formats/xlsx/worksheet_text.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics::xlsx {
namespace {

using Spellings = std::array<std::string_view, 2>;
constexpr Spellings opening_marks{"{{", "｛｛"};
constexpr Spellings closing_marks{"}}", "｝｝"};

struct Mark {
  std::size_t begin = std::string::npos;
  std::size_t end = 0;
};

Mark find_mark(std::string_view text, const Spellings& spellings, std::size_t from) {
  Mark first;
  for (const std::string_view spelling : spellings)
    if (const std::size_t at = text.find(spelling, from); at < first.begin) first = {at, at + spelling.size()};
  return first;
}

struct Place {
  std::size_t begin;
  std::size_t end;
  std::string text;
  Value value{};
};

std::vector<Place> places_in(const std::string& text, std::size_t most) {
  std::vector<Place> places;
  for (Mark opening = find_mark(text, opening_marks, 0); opening.begin != std::string::npos;) {
    const Mark closing = find_mark(text, closing_marks, opening.end);
    if (closing.begin == std::string::npos)
      fail(Errc::invalid, "{} lacks its closing }}}}", shown(text.substr(opening.begin)));
    if (places.size() == most) refuse_more_placeholders();
    places.push_back({opening.begin, closing.end, text.substr(opening.end, closing.begin - opening.end)});
    opening = find_mark(text, opening_marks, closing.end);
  }
  return places;
}

}  // namespace

CellText::CellText(std::string_view part, const xml::Tag& start)
    : part_{part}, space_{start.space}, prefix_{start.prefix}, begin_{start.end}, done_{start.end} {}

// The readings of kanji go: they are tied to positions, and would be taken for text.
void CellText::open(const xml::Tag& tag) {
  if (in_furigana_ || (tag.name != "t" && tag.name != "rPh")) return;
  markup_after_ += part_.substr(done_, tag.begin - done_);
  done_ = tag.begin;
  in_furigana_ = tag.name == "rPh";
}

void CellText::close(const xml::Tag& tag, const std::string& text) {
  if (tag.name == "t" && !in_furigana_) {
    // A cell holds no more characters than this, so more runs would only take memory.
    if (runs_.size() == cell_characters) fail(Errc::too_large, "a cell's text has too many runs");
    text_ += text;
    runs_.push_back({std::exchange(markup_after_, {}), text_.size()});
    done_ = tag.end;
  } else if (tag.name == "rPh") {
    in_furigana_ = false;
    done_ = tag.end;
  } else if (tag.name == "si" || tag.name == "is") {
    markup_after_ += part_.substr(done_, tag.begin - done_);
    done_ = tag.begin;
    size_ = tag.begin - begin_;
  }
}

bool CellText::may_have_placeholder() const { return find_mark(text_, opening_marks, 0).begin != std::string::npos; }

CellText::Filled CellText::fill(const std::function<Value(std::string_view)>& value_of, std::string_view prefix,
                                std::size_t most) const {
  std::vector<Place> places = places_in(text_, most);
  for (Place& place : places) {
    try {
      place.value = value_of(place.text);
    } catch (const Error& error) {
      throw Error{Errc::invalid, fmt::format("{}: {}", shown("{{" + place.text + "}}"), error.what())};
    }
  }
  Filled filled{places.size()};
  if (places.size() == 1 && places[0].end - places[0].begin == trimmed(text_).size())
    filled.only_value = places[0].value;

  // Shared text comes from another part, which may have another prefix for the same namespace.
  const std::string declaration =
      prefix_ == prefix
          ? ""
          : fmt::format(R"( xmlns{}="{}")", prefix_.empty() ? "" : ':' + prefix_.substr(0, prefix_.size() - 1),
                        xml::escaped(space_));
  filled.markup = fmt::format("<{}is{}>", prefix_, declaration);
  std::size_t at = 0;
  auto place = places.begin();
  for (const Run& run : runs_) {
    std::string text;
    while (at < run.end) {
      if (place != places.end() && place->begin == at) {
        text += worksheet_text(place->value.canonical());
        at = place++->end;
      } else {
        text += text_[at++];
      }
    }
    filled.markup +=
        fmt::format(R"({0}<{1}t xml:space="preserve">{2}</{1}t>)", run.markup_before, prefix_, xml::escaped(text));
    if (filled.markup.size() > limits::template_expanded_bytes) fail(Errc::too_large, "a sheet would be too large");
  }
  filled.markup += fmt::format("{}</{}is>", markup_after_, prefix_);
  return filled;
}

void refuse_more_placeholders() {
  fail(Errc::too_large, "a template may have {} placeholders", grouped(limits::template_placeholders));
}

}  // namespace xics::xlsx
