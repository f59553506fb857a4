import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { feature, fleetFor, must, program, rescueCase, rescues, root, run, until } from "../support/fleet.mjs";
import { bulkyMap } from "../support/maps.mjs";

test("wrong usage exits with 2, refused input with 1, and each says why on standard error", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const data = ["--data", node.data];
  const key = readFileSync(fleet.key, "utf8");
  for (const [status, message, args] of [
    [2, /Subcommands/, []],
    [2, /frobnicate/, ["frobnicate"]],
    [2, /--data is required/, ["status"]],
    [2, /--mode/, ["import", "x", "--mode", "real", ...data]],
    [2, /--role/, ["user", "add", "a", "--role", "boss", ...data]],
    [2, /--at must be a time/, ["export", "--layer", "shelter", "--at", "noon", "-o", "-", ...data]],
    [2, /--peer: "nowhere" is not an address/, ["serve", "--peer", "nowhere", ...data]],
    [1, /holds no node.*xics init .* --fleet/, ["status", "--data", fleet.path("none")]],
    [1, /already holds a node/, ["init", "--name", "again", ...data]],
    [1, /already exists/, ["fleet", "new", fleet.key]],
    [
      1,
      /not an xics fleet key/,
      ["init", "--name", "a", "--data", fleet.path("a"), "--fleet", `${node.data}/node.key`],
    ],
    [1, /cannot read .*missing.zip/, ["import", fleet.path("missing.zip"), ...data]],
    [1, /no layer "shelters"; did you mean/, ["export", "--layer", "shelters", "-o", fleet.path("out.zip"), ...data]],
    [1, /password cannot be empty/, ["user", "add", "a", "--role", "viewer", ...data]],
    [1, /no node is named "ghost"/, ["fleet", "revoke", "ghost", "--fleet", fleet.key, ...data]],
  ]) {
    const result = run(program, args);
    assert.deepEqual([result.status, result.out], [status, ""], args.join(" "));
    assert.match(result.err, message);
  }
  assert.equal(readFileSync(fleet.key, "utf8"), key);
  assert.ok(!existsSync(fleet.path("out.zip")));
});

test("every command's help has an example", () => {
  const commandsUnder = (words) => {
    const help = must(program, [...words, "--help"]).out;
    assert.ok(help.includes(`Usage: ${["xics", ...words].join(" ")} `), words.join(" "));
    assert.match(help, /Examples:\n {2}xics /);
    const names = [...(help.split("Subcommands:")[1]?.split("Examples:")[0] ?? "").matchAll(/^ {2}([\w-]+)/gm)].map(
      (match) => match[1],
    );
    return 1 + names.reduce((sum, name) => sum + commandsUnder([...words, name]), 0);
  };
  assert.ok(commandsUnder([]) > 25);
});

test("init without a fleet makes one and says where, and keys are for the owner alone", (t) => {
  const node = fleetFor(t).adopt("first");
  assert.ok(node.cli(["init", "--name", "指揮所"]).err.includes(`${node.data}/fleet.key`));
  for (const file of ["fleet.key", "node.key", "xics.sqlite"])
    assert.equal(statSync(`${node.data}/${file}`).mode & 0o777, 0o600);
  assert.match(must(program, ["status"], { env: { XICS_DATA: node.data } }).out, /^指揮所: not running\n/);
});

test("commands give the same answers with and without a daemon, and a second daemon is refused", async (t) => {
  const fleet = fleetFor(t);
  const node = fleet.adopt(`a-folder-${"with-a-long-name-".repeat(8)}`);
  node.cli(["init", "--name", "post", "--fleet", fleet.key]);
  const layer = { id: "water", title: { ja: "給水所" }, fields: [{ name: "litres", type: "integer", required: true }] };
  node.cli(["layer", "define", fleet.file("water.json", layer)]);
  node.cli(["import", "-", "--layer", "給水所"], { input: JSON.stringify(feature({ litres: "500" })) });
  const offline = node.export("water");

  await node.start();
  assert.deepEqual(node.export("給水所"), offline);
  assert.equal((await node.request("POST", "/api/live/collections/water/items", feature({}))).json.field, "litres");
  assert.match(node.cli(["status"]).out, /running at http:.*\n[\s\S]*live +water +1 feature\n[\s\S]*only on this box/);
  assert.equal(JSON.parse(node.cli(["status", "--json"]).out).digest, (await node.status()).digest);
  const second = node.attempt(["serve"]);
  assert.deepEqual([second.status, /already serving/.test(second.err)], [1, true]);
});

test("flags can stand in xics.toml, and a mistake there is named with its line", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), fleet.node("unit")];
  writeFileSync(`${unit.data}/xics.toml`, "hub = true\npere = 1\n");
  assert.match(unit.attempt(["serve"]).err, /xics.toml: line 2: "pere" is not a setting/);
  writeFileSync(`${unit.data}/xics.toml`, `hub = true\npeer = ["localhost:${post.listen.split(":")[1]}"]\n`);
  await unit.start();
  await until("the hub has dialled by name", async () => (await post.status()).peers[0]?.hub);
});

test("an import shows progress on a terminal, and none in a pipe", (t) => {
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const file = fleet.geojson(
    "many.geojson",
    Array.from({ length: 5000 }, (_, n) => feature({ n })),
  );
  const env = { ...process.env, XICS: program, FILE: file, XICS_DATA: node.data };
  assert.match(
    must("script", ["-qec", '"$XICS" import "$FILE"', "/dev/null"], { env }).out,
    /Importing [\d,]+ of 5,000 \(\d+%\)/,
  );
  assert.equal(node.cli(["import", file]).err, "");
});

test("every acknowledged write survives SIGKILL", async (t) => {
  const node = await fleetFor(t).start("post");
  const acknowledged = [];
  const clients = Array.from({ length: 8 }, async () => {
    for (;;) acknowledged.push(await node.post(rescues, rescueCase()));
  }).map((client) => client.catch(() => {}));
  await until("writes are flowing", () => acknowledged.length > 200);
  await node.stop("SIGKILL");
  await Promise.all(clients);
  const stored = new Set(node.features("search_rescue").map((each) => `${rescues}/${each.id}`));
  assert.deepEqual(
    acknowledged.filter((item) => !stored.has(item)),
    [],
  );
});

test("the demo tells its story, with its own scene and with a user's file and map", (t) => {
  const env = { ...process.env, XICS: program };
  assert.match(
    must(`${root}/tools/demo`, ["--once"], { env }).out,
    /but was also set to 活動対象外・不要[\s\S]*All three nodes agree/,
  );
  const fleet = fleetFor(t);
  const file = fleet.geojson("wells.geojson", [feature({ 名称: "井戸", 備考: "" })]);
  assert.match(
    must(`${root}/tools/demo`, ["--once", file, fleet.file("town.pmtiles", bulkyMap(100))], { env }).out,
    /base map has reached both[\s\S]*備考 is 現場で変更[\s\S]*All three nodes agree/,
  );
});
