#pragma once

#include "daemon/formats/common/text/xml.hpp"
#include "storage/model/value.hpp"

namespace xics::xlsx {

// The text of a template's cell, with the markup round it. Excel splits it into runs wherever the font changes, also in
// the middle of a placeholder.
class CellText {
 public:
  // `start` is the <si> or <is> in `part`. Every tag up to its end tag is then given to open and close.
  CellText(std::string_view part, const xml::Tag& start);
  void open(const xml::Tag& tag);
  void close(const xml::Tag& tag, const std::string& text);

  [[nodiscard]] bool may_have_placeholder() const;
  [[nodiscard]] std::size_t size() const { return size_; }

  struct Filled {
    std::size_t placeholders = 0;
    // Set when the text is one placeholder and nothing else.
    std::optional<Value> only_value{};
    // An <is> for the cell. A value takes the font of the run in which its placeholder begins.
    std::string markup{};
  };
  // `prefix` is that of the cell. Throws for a placeholder that is not closed, or is beyond the `most`.
  [[nodiscard]] Filled fill(const std::function<Value(std::string_view)>& value_of, std::string_view prefix,
                            std::size_t most) const;

 private:
  struct Run {
    // Since the run before.
    std::string markup_before;
    // In `text_`.
    std::size_t end;
  };

  std::string_view part_;
  std::string space_;
  std::string prefix_;
  std::size_t begin_;
  // How far `part_` has been dealt with.
  std::size_t done_;
  std::size_t size_ = 0;
  bool in_furigana_ = false;
  std::string text_;
  std::vector<Run> runs_;
  std::string markup_after_;
};

[[noreturn]] void refuse_more_placeholders();

}  // namespace xics::xlsx
