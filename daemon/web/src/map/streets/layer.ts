// A vector base map as a layer. It is left out of the first load.
import VectorTileLayer from "ol/layer/VectorTile";
import { transformExtent } from "ol/proj";
import type RenderFeature from "ol/render/Feature";
import VectorTileSource from "ol/source/VectorTile";
import TileState from "ol/TileState";
import { createXYZ } from "ol/tilegrid";
import TileGrid from "ol/tilegrid/TileGrid";
import type VectorTile from "ol/VectorTile";
import { type Basemap, nearestTile } from "../basemap";
import type { Light } from "../palette";
import { streetStyle } from "./looks";
import { readTile } from "./schema";

const TILE_PIXELS = 512;

export function streetLayer(map: Basemap, light: Light): VectorTileLayer {
  const world = createXYZ({ maxZoom: map.maxzoom, tileSize: TILE_PIXELS });
  const featuresOf = async (place: number[]) => {
    const found = await nearestTile(map, place);
    if (!found) return [];
    const [zoom = 0] = found.place;
    return readTile(map, await found.bytes.arrayBuffer(), zoom, world.getTileCoordExtent(found.place));
  };
  const source = new VectorTileSource({
    tileGrid: new TileGrid({
      origin: world.getOrigin(0),
      resolutions: world.getResolutions(),
      tileSize: TILE_PIXELS,
      minZoom: map.minzoom,
      extent: transformExtent(map.bounds, "EPSG:4326", "EPSG:3857"),
    }),
    tileUrlFunction: (place) => place.join("/"),
    tileLoadFunction(tile) {
      featuresOf(tile.getTileCoord()).then(
        (features) => (tile as VectorTile<RenderFeature>).setFeatures(features),
        () => tile.setState(TileState.ERROR),
      );
    },
    // The nearest level, and not the coarser, which is blurred between two zooms.
    zDirection: 0,
    transition: 0,
    wrapX: false,
  });
  return new VectorTileLayer({
    source,
    style: streetStyle(light),
    // Together with the features' own, so that no name lies under a symbol.
    declutter: true,
    className: "drawn-ground",
    minZoom: map.minzoom - 0.5,
  });
}
