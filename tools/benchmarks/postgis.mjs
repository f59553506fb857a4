// Loading PostGIS, against ogr2ogr into the same database.
import { must } from "../../tests/daemon/support/fleet.mjs";
import { Postgres } from "../../tests/daemon/support/postgres.mjs";
import { memoryOf, poll, timed } from "./measure.mjs";

export async function postgis(bench) {
  const server = new Postgres();
  try {
    const result = await bench.medians(async () => {
      const database = server.database();
      database.run("CREATE EXTENSION postgis");
      const hub = bench.withPlaces();
      database.run("CHECKPOINT");
      const ogr = await timed(() =>
        must("ogr2ogr", [
          "-f",
          "PostgreSQL",
          "-gt",
          "unlimited",
          "-nln",
          "baseline",
          `PG:${database.conninfo}`,
          bench.data.path,
        ]),
      );
      database.run("CHECKPOINT");
      const load = await timed(async () => {
        await hub.start("--hub", "--postgis", database.conninfo);
        await poll(async () => (await hub.status()).postgis.waiting === 0, 20);
      });
      if (database.run("SELECT count(*) FROM live_places") !== database.run("SELECT count(*) FROM baseline"))
        throw new Error("the two tables differ in size");
      const peak = memoryOf(hub, "VmHWM");
      await bench.discard(hub);
      return { ogr, load, peak };
    });
    bench.report("PostGIS: loading the places, with their revisions", result.load / result.ogr, "× ogr2ogr", {
      most: 2,
      note: `${Math.round(result.load)} ms against ${Math.round(result.ogr)}`,
    });
    bench.report("The hub's peak memory", result.peak, "MiB");
  } finally {
    server.close();
  }
}
