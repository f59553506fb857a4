#include <cmath>

#include "daemon/formats/gdal/session.hpp"

namespace xics::gdal {

// In: Positions, east first. Out: the Box that the system is meant for, then each Position in WGS 84, or NaNs.
void transform_positions(const std::string& crs, const File& in, const File& out) {
  const Handle from = crs_from(crs);
  const Handle to = crs_from("EPSG:4326");
  const Handle transformation =
      own(OCTNewCoordinateTransformation(from.get(), to.get()), &OCTDestroyCoordinateTransformation);
  Box area;
  if (OSRGetAreaOfUse(from.get(), &area.west, &area.south, &area.east, &area.north, nullptr) == 0 || area.west < -180 ||
      area.empty())
    area = {-180, -90, 180, 90};
  out.write(ByteWriter{}.fixed(area).bytes());

  constexpr std::size_t piece = 4096 * sizeof(Position);
  for (std::uint64_t offset = 0; offset < in.size(); offset += piece) {
    const std::string bytes = in.read_at(offset, piece);
    std::vector<double> east;
    std::vector<double> north;
    for (ByteReader positions{bytes}; !positions.done();) {
      east.push_back(positions.fixed<double>());
      north.push_back(positions.fixed<double>());
    }
    std::vector<int> succeeded(east.size());
    OCTTransformEx(transformation.get(), static_cast<int>(east.size()), east.data(), north.data(), nullptr,
                   succeeded.data());
    forgive();
    ByteWriter result;
    // A tenth of a millimetre, below which processors and versions of PROJ differ.
    const auto rounded = [](double degrees) { return std::round(degrees * 1e9) / 1e9; };
    for (std::size_t index = 0; index < east.size(); ++index)
      result.fixed(succeeded[index] != 0 ? Position{rounded(east[index]), rounded(north[index])} : Position{NAN, NAN});
    out.write(result.bytes());
  }
}

}  // namespace xics::gdal
