// An OpenLayers map with our layers in it. The screen has one, and the print page another.
import type { ReadonlySignal } from "@preact/signals";
import type { Geometry } from "geojson";
import ScaleLine from "ol/control/ScaleLine";
import type { Extent } from "ol/extent";
import OlFeature from "ol/Feature";
import { defaults as defaultInteractions } from "ol/interaction/defaults";
import VectorLayer from "ol/layer/Vector";
import OlMap from "ol/Map";
import { fromLonLat, toLonLat, transformExtent } from "ol/proj";
import VectorSource from "ol/source/Vector";
import type { StyleLike } from "ol/style/Style";
import View from "ol/View";
import { isNight } from "../core/night";
import { type Basemap, baseLayers, shownBasemaps } from "./basemap";
import { toMap } from "./geo";
import type { Box } from "./state";

const JAPAN = [137.5, 37, 5];
// Twice the screen's dots, so that paper shows no pixels.
const PAPER_PIXEL_RATIO = 2;
// Bottom to top.
const SHEETS = ["grid", "area", "coverage", "tracks", "selection", "picked", "features", "position", "sketch"] as const;
export type Sheet = (typeof SHEETS)[number];

export function styled(geometry: Geometry, style: StyleLike): OlFeature {
  const feature = new OlFeature(toMap(geometry));
  feature.setStyle(style);
  return feature;
}

/** Longitude, latitude and zoom from the URL's `c`, if it holds them. */
export function parseCamera(text: string): number[] | null {
  const numbers = text.split(",").map(Number);
  return numbers.length === 3 && numbers.every(Number.isFinite) && Math.abs(numbers[1] ?? 0) <= 85 ? numbers : null;
}

export function newView(): View {
  return new View({
    enableRotation: false,
    minZoom: 3,
    maxZoom: 20,
    extent: transformExtent([-180, -80, 180, 84], "EPSG:4326", "EPSG:3857"),
  });
}

interface Options {
  /** The base maps, if they are not those that the legend has chosen. */
  maps?: ReadonlySignal<Basemap[]>;
  onPaper?: boolean;
}

export class Scene {
  readonly sources = Object.fromEntries(SHEETS.map((sheet) => [sheet, new VectorSource({ wrapX: false })])) as Record<
    Sheet,
    VectorSource
  >;
  readonly map: OlMap;
  private readonly stopBase: () => void;

  constructor(camera: string, { maps = shownBasemaps, onPaper = false }: Options = {}) {
    const [base, stop] = baseLayers(maps, () => (onPaper ? "print" : isNight.value ? "night" : "day"));
    this.stopBase = stop;
    this.map = new OlMap({
      view: newView(),
      pixelRatio: onPaper ? PAPER_PIXEL_RATIO : undefined,
      layers: [
        base,
        ...SHEETS.map(
          (sheet) =>
            new VectorLayer({
              source: this.sources[sheet],
              // Canvases apart from the ground's, since night mode treats each differently.
              className: sheet === "grid" ? "grid-lines" : "over-ground",
              declutter: sheet === "features",
            }),
        ),
      ],
      controls: [new ScaleLine({ minWidth: 70 })],
      interactions: defaultInteractions({ doubleClickZoom: false, pinchRotate: false, altShiftDragRotate: false }),
      // A gloved finger slides a little as it lands, and that is still a tap.
      moveTolerance: 8,
    });
    // OpenLayers says "moveend" only from its second frame on, and until then nothing asks for the features in view.
    let wasDrawn = false;
    this.map.on("postrender", ({ frameState }) => {
      if (frameState && !wasDrawn) this.map.render();
      wasDrawn = Boolean(frameState);
    });
    this.setCamera(camera);
  }

  /** Two maps that move together share one. */
  get view(): View {
    return this.map.getView();
  }

  setCamera(camera: string): void {
    const [lon = 0, lat = 0, zoom = 0] = parseCamera(camera) ?? JAPAN;
    this.view.setZoom(zoom);
    this.view.setCenter(fromLonLat([lon, lat]));
  }

  camera(): string {
    const [lon = 0, lat = 0] = toLonLat(this.view.getCenter() ?? [0, 0]);
    return `${lon.toFixed(5)},${lat.toFixed(5)},${this.zoom().toFixed(2)}`;
  }

  zoom(): number {
    return this.view.getZoom() ?? 0;
  }

  extent(): Extent {
    return this.view.calculateExtent(this.map.getSize());
  }

  bbox(): Box {
    return transformExtent(this.extent(), "EPSG:3857", "EPSG:4326").map((degrees) => Number(degrees.toFixed(6))) as Box;
  }

  show(sheet: Sheet, features: OlFeature[]): void {
    this.sources[sheet].clear(true);
    this.sources[sheet].addFeatures(features);
  }

  dispose(): void {
    this.stopBase();
    this.map.setTarget(undefined);
    this.map.dispose();
  }
}
