#pragma once

#include <array>
#include <string>
#include <string_view>

// The names and lists of SIP4D-ZIP that the reader, the writer and the validator share. See docs/programs/sip4d-zip.md.
namespace xics::sip4d {

constexpr std::string_view meta_member = "sip4d_zip_meta.json";
constexpr std::string_view any_code = "99-999-99";
constexpr std::string_view stamp_suffix = "_update";
constexpr std::string_view id_column = "uuid";

// Our own conventions, which other readers can ignore.
constexpr std::string_view layer_tag = "xics:layer=";
constexpr std::string_view no_geometry_column = "xics_no_geometry";
constexpr std::string_view list_items_column = "xics_items";
constexpr std::string_view attachment_folder = "attachments/";

constexpr auto categories = std::to_array<std::string_view>({"気象",
                                                             "地震",
                                                             "津波",
                                                             "土砂災害",
                                                             "洪水",
                                                             "火山",
                                                             "人的被害",
                                                             "建物被害",
                                                             "公共施設",
                                                             "交通",
                                                             "ライフライン",
                                                             "通信",
                                                             "燃料・エネルギー",
                                                             "SNS情報",
                                                             "画像・動画",
                                                             "避難",
                                                             "物資",
                                                             "医療",
                                                             "廃棄物",
                                                             "派遣",
                                                             "本部設置",
                                                             "法律適用",
                                                             "その他"});
constexpr auto open_flags =
    std::to_array<std::string_view>({"一般公開可能", "災害対応機関のみ公開可能", "ＩＳＵＴ－ＳＩＴＥのみ公開可能"});
constexpr auto test_flags = std::to_array<std::string_view>({"通常", "訓練", "試験"});
constexpr auto licences =
    std::to_array<std::string_view>({"cc-zero", "cc-by", "cc-by-sa", "cc-nc", "other-nc", "other-closed"});
constexpr auto column_types = std::to_array<std::string_view>({"String", "Integer", "Double", "Datetime", "List"});

enum class ColumnType { string, integer, real, datetime, list };

bool is_column_name(std::string_view name);
// The field's own name where the format allows it, and otherwise an alias that depends on the name alone.
std::string column_name_for(std::string_view field_name);
// "a.geojson" and "_columns.json" give "a_columns.json".
std::string companion_of(std::string_view geojson_member, std::string_view ending);

// In `pattern`, 9 stands for any digit.
bool fits_pattern(std::string_view text, std::string_view pattern);
// YYYY-MM-DDThh:mm:ss with an optional fraction and Z.
bool is_datetime(std::string_view text);
bool is_email(std::string_view text);

}  // namespace xics::sip4d
