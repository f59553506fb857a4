import assert from "node:assert/strict";
import { after, test } from "node:test";
import { agree, feature, fleetFor, must, point, rescueCase, rescues, until } from "../support/fleet.mjs";
import { Postgres } from "../support/postgres.mjs";

const server = new Postgres();
after(() => server.close());

const fed = (hub) =>
  until(`${hub.name} has fed the database`, async () => {
    const { postgis } = await hub.status();
    return postgis.connected && postgis.waiting === 0;
  });
const warned = (hub, pattern) =>
  until(`a warning like ${pattern}`, async () => (await hub.status()).warnings.some((text) => pattern.test(text)));
const feed = (hub, database, ...flags) => hub.start("--hub", "--postgis", database.conninfo, ...flags);

test("a field node's edits reach typed tables through the hub, without personal fields until asked", async (t) => {
  const fleet = fleetFor(t);
  const database = server.database();
  const hub = await feed(fleet.node("hub"), database);
  const unit = await fleet.start("unit", "--peer", hub.listen);
  const item = await unit.post(
    rescues,
    rescueCase({ victims: 2, victim_name: "秘密の氏名", note: "a\tb\nc\\N'\"\u0000" }),
  );
  await unit.patch(item, { victims: 3 });
  await unit.call("DELETE", await unit.post(rescues, rescueCase()));
  await unit.post(rescues.replace("live", "drill"), rescueCase({}, null));
  await unit.post("/api/live/collections/message/items", feature({ text: "秘密の連絡" }, null));
  await unit.call("PUT", "/api/accounts/secret-account", { role: "viewer", password: "password" });
  await agree(hub, unit);
  await fed(hub);

  assert.deepEqual(
    database.rows(
      "SELECT uuid, victims, pg_typeof(victims)::text AS type, note, ST_AsEWKT(geometry) AS place, _pub FROM live_search_rescue",
    ),
    [
      {
        uuid: item.slice(-36),
        victims: 3,
        type: "bigint",
        note: "a\tb\nc\\N'\"\uFFFD",
        place: "SRID=4326;POINT(140.92244 38.26276)",
        _pub: false,
      },
    ],
  );
  const { versions } = await unit.get(item);
  assert.equal(
    database.run("SELECT count(*) FROM pg_indexes WHERE tablename = 'live_search_rescue' AND indexdef ~ 'gist'"),
    "1",
  );
  assert.equal(
    database.run("SELECT _stamps->>'status', (extract(epoch FROM _updated) * 1000)::bigint FROM live_search_rescue"),
    [versions.status, versions.victims].map(([version]) => version.split("-")[0]).join("|"),
  );
  assert.deepEqual(
    database.rows(
      `SELECT node, changes->'victims' AS victims FROM xics_revisions WHERE uuid = '${item.slice(-36)}' ORDER BY seq`,
    ),
    [
      { node: "unit", victims: 2 },
      { node: "unit", victims: 3 },
    ],
  );
  assert.equal(database.run("SELECT count(*) FROM drill_search_rescue WHERE geometry IS NULL"), "1");
  assert.doesNotMatch(database.dump(), /秘密|secret-account/);
  assert.match(
    must("ogrinfo", ["-ro", "-so", `PG:${database.conninfo}`, "live_search_rescue"]).out,
    /Feature Count: 1\n[\s\S]*victims: Integer64/,
  );

  await hub.stop();
  await fed(await feed(hub, database, "--postgis-personal"));
  assert.equal(database.run("SELECT victim_name FROM live_search_rescue"), "秘密の氏名");
  assert.equal(database.run("SELECT text FROM live_message"), "秘密の連絡");
  assert.equal(
    database.run(
      "SELECT count(*), count(changes->'victim_name') FROM xics_revisions WHERE mode = 'live' AND layer = 'search_rescue'",
    ),
    "4|1",
  );
  await hub.stop();
  await warned(await feed(hub, database), /needs --postgis-personal/);
});

test("it follows added fields with any name, keeps misfits, and erases a field that becomes personal", async (t) => {
  const fleet = fleetFor(t);
  const database = server.database();
  const [hub, unit] = [await feed(fleet.node("hub"), database), await fleet.start("unit")];
  const define = (node, fields) => node.call("POST", "/api/layers", { id: "Wells", fields });
  const items = "/api/live/collections/Wells/items";
  await define(hub, [{ name: "owner", type: "text" }]);
  const item = await hub.post(items, feature({ owner: "秘密の所有者" }));
  await fed(hub);
  database.run('CREATE VIEW report AS SELECT owner FROM "live_Wells"');

  const long = "あ".repeat(30);
  const values = {
    'x"; DROP TABLE xics_meta; --': 1.5,
    xmin: true,
    uuid: "u",
    [`${long}1`]: "2026-03-11",
    [`${long}2`]: "2026-03-11T05:46:00Z",
  };
  const types = ["number", "checkbox", "text", "date", "datetime"];
  await define(
    hub,
    Object.keys(values).map((name, index) => ({ name, type: types[index] })),
  );
  await hub.patch(item, values);
  await define(unit, [{ name: "depth", type: "text" }]);
  await unit.post(items, feature({ depth: "深い" }));
  await define(hub, [
    { name: "depth", type: "integer" },
    { name: "owner", personal: true },
  ]);
  await fed(hub);
  await unit.dial(hub);
  await agree(hub, unit);
  await fed(hub);

  const columns = Object.fromEntries(database.rows("SELECT field, column_name FROM xics_fields").map(Object.values));
  const [row] = database.rows(`SELECT * FROM "live_Wells" WHERE uuid = '${item.slice(-36)}'`);
  const read = Object.keys(values).map((name) => row[columns[name]]);
  assert.deepEqual(
    [...read.slice(0, 4), Date.parse(read[4])],
    [1.5, true, "u", "2026-03-11", Date.parse("2026-03-11T05:46:00Z")],
  );
  assert.deepEqual(database.rows('SELECT depth, _misfits FROM "live_Wells" WHERE _misfits IS NOT NULL'), [
    { depth: null, _misfits: { depth: "深い" } },
  ]);
  assert.doesNotMatch(database.dump(), /秘密/);
});

test("sync goes on while the database is down or stuck, and feeding resumes after crashes at either end", async (t) => {
  const fleet = fleetFor(t);
  const database = server.database();
  const hub = await feed(fleet.node("hub"), database);
  const unit = await fleet.start("unit", "--peer", hub.listen);
  await fed(hub);
  server.stop();
  const count = 60_000;
  unit.import(
    fleet.geojson(
      "many.geojson",
      Array.from({ length: count }, (_, n) => feature({ n, a: "a", b: "b" }, point(140 + n / 1e5, 38))),
    ),
  );
  await agree(hub, unit);
  await warned(hub, /PostGIS is not being kept current/);
  server.start();
  await until("some have been fed", async () => (await hub.status()).postgis.waiting < count);
  await hub.stop("SIGKILL");
  await fed(await feed(hub, database));
  const totals = "SELECT count(*), count(DISTINCT n), (SELECT count(*) FROM xics_revisions) FROM live_many";
  assert.equal(database.run(totals), `${count}|${count}|${count}`);
  assert.deepEqual((await hub.status()).warnings, []);

  const backend = Number(
    database.run(
      "SELECT pid FROM pg_stat_activity WHERE application_name = 'xics' AND datname = current_database() ORDER BY backend_start DESC LIMIT 1",
    ),
  );
  process.kill(backend, "SIGSTOP");
  await unit.post(rescues, rescueCase());
  await agree(hub, unit);
  assert.equal(await hub.stop(), 0);
  process.kill(backend, "SIGCONT");

  database.run("DROP TABLE live_many");
  await fed(await feed(hub, database));
  assert.equal(database.run(totals), `${count}|${count}|${count + 1}`);
});

test("hubs that have not met feed one database, and an older value never overwrites a newer", async (t) => {
  const fleet = fleetFor(t);
  const database = server.database();
  const [east, west] = [await feed(fleet.node("east"), database), await fleet.start("west")];
  const [item, doomed] = [await east.post(rescues, rescueCase({ victims: 1 })), await east.post(rescues, rescueCase())];
  await west.dial(east);
  await agree(east, west);
  await west.hangUp(east);
  await west.patch(item, { victims: 2, note: "西" });
  await west.patch(doomed, { victims: 9 });
  await east.call("PATCH", item, { properties: { victims: 3 }, geometry: point(141, 39) });
  await east.call("DELETE", doomed);
  await fed(east);
  await west.stop();
  await fed(await feed(west, database));
  const table = () => database.rows("SELECT victims, note, ST_AsText(geometry) AS place FROM live_search_rescue");
  assert.deepEqual(table(), [{ victims: 3, note: "西", place: "POINT(141 39)" }]);

  await east.patch(item, { status: "活動中" });
  await fed(east);
  await west.dial(east);
  await agree(east, west);
  await Promise.all([fed(east), fed(west)]);
  assert.deepEqual(table(), [{ victims: 3, note: "西", place: "POINT(141 39)" }]);
  assert.equal(Number(database.run("SELECT count(*) FROM xics_revisions")), (await east.status()).revisions);
});

test("a malformed connection string is refused without being quoted, and another's table is left alone", async (t) => {
  const fleet = fleetFor(t);
  const hub = fleet.node("hub");
  const refused = hub.attempt([
    "serve",
    "--http",
    "127.0.0.1:0",
    "--listen",
    "127.0.0.1:0",
    "--postgis",
    "password=a hunter2",
  ]);
  assert.equal(refused.status, 1);
  assert.match(refused.err, /--postgis must be a connection string/);
  assert.doesNotMatch(refused.err, /hunter2/);

  const database = server.database();
  database.run("CREATE TABLE live_search_rescue AS SELECT 1 AS theirs");
  await (await feed(hub, database)).post(rescues, rescueCase());
  await warned(hub, /"live_search_rescue" already exists/);
  assert.equal(database.run("SELECT * FROM live_search_rescue"), "1");
});

test("the status calls a database current only while it is reached, even with nothing to feed", async (t) => {
  const fleet = fleetFor(t);
  const lost = await feed(fleet.node("lost"), { conninfo: `host=${fleet.path("no-server")}` });
  await warned(lost, /PostGIS is not being kept current/);
  assert.deepEqual((await lost.status()).postgis, { connected: false, waiting: 0 });
  assert.match(lost.cli(["status"]).out, /^PostGIS is not connected$/m);

  const hub = await feed(fleet.node("hub"), server.database());
  await fed(hub);
  assert.match(hub.cli(["status"]).out, /^PostGIS is current$/m);
});
