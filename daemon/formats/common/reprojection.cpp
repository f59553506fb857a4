#include <cmath>

#include "daemon/formats/common/adjusted_source.hpp"
#include "daemon/formats/common/places/crs.hpp"
#include "daemon/formats/common/text/mapped_file.hpp"
#include "storage/base/error.hpp"
#include "storage/base/limits.hpp"
#include "storage/base/text.hpp"

namespace xics {
namespace {

template <typename Visit>
void for_each_position(SourceRow& row, Visit visit) {
  if (!row.shape) return;
  for (Shape::Part& part : row.shape->parts)
    for (Shape::Ring& ring : part)
      for (Position& position : ring) visit(position);
}

// The Sakishima, Daito and Ogasawara islands, which the Tokyo datum put up to 800 m from where they are.
bool is_on_remote_island(Position position) { return position.lat < 28 && (position.lon < 126 || position.lon > 131); }

// Every position of a source, converted in one run of the helper.
struct ConvertedPositions {
  std::unique_ptr<MappedFile> file;
  Box area;
  std::uint64_t count = 0;
  std::uint64_t outside = 0;

  ConvertedPositions(Source& source, bool swap, const SourceOptions& options) {
    const TempFolder folder{options.temp_folder};
    const File given = folder.create("positions");
    ByteWriter pending;
    source.read([&](SourceRow& row) {
      for_each_position(row, [&](Position each) { pending.fixed(swap ? Position{each.lat, each.lon} : each); });
      if (pending.bytes().size() < limits::mib) return;
      given.write(pending.bytes());
      pending.clear();
    });
    given.write(pending.bytes());
    const std::string crs = source.info().crs.empty() ? "EPSG:4326" : source.info().crs;
    file = std::make_unique<MappedFile>(
        options.helper.run("convert coordinates", folder, {"transform", crs, "positions"}));
    // The areas are drawn tightly round the land, and a harbour or a neighbouring town is no mistake.
    constexpr double margin = 0.1;
    area = ByteReader{file->bytes()}.fixed<Box>();
    area = {area.west - margin, area.south - margin, area.east + margin, area.north + margin};
    for (ByteReader in = positions(); !in.done(); ++count) outside += area.contains(in.fixed<Position>()) ? 0U : 1U;
  }

  [[nodiscard]] ByteReader positions() const { return ByteReader{file->bytes().substr(sizeof(Box))}; }
};

class ReprojectedSource final : public Source {
 public:
  ReprojectedSource(std::unique_ptr<Source> inner, const SourceOptions& options)
      : inner_{std::move(inner)}, info_{inner_->info()}, converted_{*inner_, options.reading.axes == "swap", options} {
    const std::string crs = info_.crs.starts_with("EPSG:") ? info_.crs : shown(info_.crs);
    if (!info_.crs.empty()) info_.warnings.push_back(fmt::format("its positions were converted from {}", crs));
    if (converted_.outside == 0 || !options.reading.axes.empty() || Crs{info_.crs}.is_in_degrees()) return;
    ConvertedPositions swapped{*inner_, true, options};
    if (swapped.outside == 0 && 2 * converted_.outside > converted_.count) {
      converted_ = std::move(swapped);
      info_.warnings.push_back(fmt::format("its axes were swapped, since only then does it lie within {}", crs));
    } else if (swapped.outside < converted_.outside) {
      ask_for("axes",
              "{} of its {} lie outside the area of {}, and {} would with X and Y swapped. Check --crs, then give "
              "--axes keep or --axes swap",
              grouped(converted_.outside), counted(converted_.count, "position"), crs, grouped(swapped.outside));
    }
  }

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  ByteSource open_attachment(const Blob& blob) override { return inner_->open_attachment(blob); }

  void read(const std::function<void(SourceRow&)>& visit) override {
    ByteReader positions = converted_.positions();
    const bool is_tokyo = Crs{info_.crs}.is_on_tokyo_datum();
    inner_->read([&](SourceRow& row) {
      bool outside = false;
      bool exists = true;
      for_each_position(row, [&](Position& each) {
        each = positions.fixed<Position>();
        outside = outside || !converted_.area.contains(each);
        exists = exists && !std::isnan(each.lon);
      });
      if (!exists) {
        row.shape.reset();
        row.unread_place = SourceRow::UnreadPlace{{}, "its position does not exist in its coordinate system"};
      }
      if (is_tokyo && row.shape && is_on_remote_island(row.shape->bounds().centre()))
        row.mended.emplace_back("lay on a remote island, where the Tokyo datum can be 800 m out");
      if (outside && exists) row.mended.emplace_back("lay outside the area that the coordinate system is for");
      visit(row);
    });
  }

 private:
  std::unique_ptr<Source> inner_;
  SourceInfo info_;
  ConvertedPositions converted_;
};

}  // namespace

std::unique_ptr<Source> in_wgs84(std::unique_ptr<Source> source, const SourceOptions& options) {
  if (source->info().crs.empty() && options.reading.axes != "swap") return source;
  return std::make_unique<ReprojectedSource>(std::move(source), options);
}

}  // namespace xics
