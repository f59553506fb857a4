#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace xics {

// What stands within the texts of one column. Web maps put a whole record into a description.
struct InnerValues {
  // By label, the first few values of lines such as "氏名: 見本" and of an HTML table's rows.
  std::map<std::string, std::vector<std::string>> labelled{};
  bool has_mobile_number = false;

  void add(std::string_view text);
};

}  // namespace xics
