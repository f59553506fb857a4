#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace xics {

// The form in which text is searched. Width, case and spaces do not count, katakana is hiragana, small kana are
// large, and all dashes are one: "ﾓﾐｼﾞ台 1ー1" finds "もみじ台1-1".
std::string search_key(std::string_view text);

// The keys of the words of a query, all of which must be found.
std::vector<std::string> search_terms(std::string_view query);

}  // namespace xics
