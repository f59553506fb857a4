#include "daemon/formats/common/spool.hpp"

#include "daemon/formats/common/text/mapped_file.hpp"
#include "storage/base/limits.hpp"

namespace xics {
namespace {

// The two programs are separate packages, so one may be older than the other.
constexpr std::string_view spool_mark = "xics sheets 1\n";
constexpr char sheet_item = 'S';
constexpr char record_item = 'R';
constexpr char warning_item = 'W';
constexpr std::uint8_t no_type = 0xFF;

Value spooled_value(ByteReader& in) {
  switch (static_cast<Value::Kind>(in.byte())) {
    case Value::Kind::flag:
      return in.byte() != 0;
    case Value::Kind::integer:
      return in.signed_number();
    case Value::Kind::number:
      return in.fixed<double>();
    case Value::Kind::text:
      return in.text();
    default:
      return {};
  }
}

void scan_spooled_records(ByteReader items, const RecordVisitor& visit) {
  for (Record record; !items.done();) {
    const char kind = items.raw(1)[0];
    ByteReader in{items.text()};
    if (kind == sheet_item) return;
    if (kind != record_item) continue;
    record.number = in.number();
    record.wkb = in.text();
    record.fault = in.text();
    record.cells.resize(in.count());
    for (Value& cell : record.cells) cell = spooled_value(in);
    record.merged.resize(in.done() ? 0 : in.count());
    for (std::size_t& index : record.merged) index = static_cast<std::size_t>(in.number());
    if (!visit(record)) return;
  }
}

Sheet spooled_sheet(ByteReader in) {
  Sheet sheet{static_cast<Sheet::Kind>(in.byte()), std::string{in.text()}, std::string{in.text()}};
  sheet.columns.resize(in.count());
  for (SheetColumn& column : sheet.columns) {
    column.name = in.text();
    if (const std::uint8_t type = in.byte(); type <= static_cast<std::uint8_t>(FieldType::datetime))
      column.type = static_cast<FieldType>(type);
  }
  return sheet;
}

}  // namespace

SpoolWriter::SpoolWriter(const File& file) : file_{file} { pending_.raw(spool_mark); }

void SpoolWriter::put_item(char kind) {
  pending_.raw({&kind, 1}).text(item_.bytes());
  item_.clear();
  if (pending_.bytes().size() > limits::mib) finish();
}

void SpoolWriter::begin(const Sheet& sheet) {
  item_.byte(static_cast<std::uint8_t>(sheet.kind)).text(sheet.name).text(sheet.crs).number(sheet.columns.size());
  for (const SheetColumn& column : sheet.columns)
    item_.text(column.name).byte(column.type ? static_cast<std::uint8_t>(*column.type) : no_type);
  put_item(sheet_item);
}

void SpoolWriter::add(const Record& record) {
  item_.number(record.number).text(record.wkb).text(record.fault).number(record.cells.size());
  for (const Value& cell : record.cells) {
    item_.byte(static_cast<std::uint8_t>(cell.kind()));
    if (cell.flag() != nullptr) item_.byte(*cell.flag() ? 1 : 0);
    if (cell.integer() != nullptr) item_.signed_number(*cell.integer());
    if (cell.number() != nullptr) item_.fixed(*cell.number());
    if (cell.text() != nullptr) item_.text(*cell.text());
  }
  if (!record.merged.empty()) item_.number(record.merged.size());
  for (const std::size_t index : record.merged) item_.number(index);
  put_item(record_item);
}

void SpoolWriter::warn(std::string_view text) {
  item_.raw(text);
  put_item(warning_item);
}

void SpoolWriter::finish() {
  file_.write(pending_.bytes());
  pending_.clear();
}

Spool read_spool(const File& file) {
  const auto mapped = std::make_shared<MappedFile>(file);
  if (!mapped->bytes().starts_with(spool_mark))
    fail(Errc::unavailable, "xics and xics-gdal are of different versions; install the same version of both");
  Spool spool;
  for (ByteReader items{mapped->bytes().substr(spool_mark.size())}; !items.done();) {
    const char kind = items.raw(1)[0];
    const std::string_view body = items.text();
    if (kind == warning_item) spool.warnings.emplace_back(body);
    if (kind != sheet_item) continue;
    spool.sheets.push_back(spooled_sheet(ByteReader{body}));
    spool.sheets.back().scan = [mapped, items](const RecordVisitor& visit) { scan_spooled_records(items, visit); };
  }
  return spool;
}

}  // namespace xics
