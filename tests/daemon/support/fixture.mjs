// Makes a set of fixtures in the current formats:  node tests/daemon/support/fixture.mjs FOLDER
import { once } from "node:events";
import { cpSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { agree, alerts, Fleet, feature, point, rescueCase, rescues, until } from "./fleet.mjs";

/** What a user would miss if a format were read wrongly. */
export async function contentsOf(node) {
  const { digest, layers } = await node.status();
  const features = {};
  for (const { mode, id: layer } of layers)
    for (const deleted of [false, true])
      for (const { id, geometry, properties, attachments = [] } of (
        await node.get(`/api/${mode}/collections/${layer}/items?deleted=${deleted}`)
      ).features) {
        const item = `/api/${mode}/collections/${layer}/items/${id}`;
        const set = Object.entries(properties).filter(([, value]) => value !== null);
        const history = (await node.get(`${item}/history`)).revisions.map(
          (each) => `${each.time} ${each.author} ${each.node} ${Object.keys(each.changes)}`,
        );
        const files = await Promise.all(
          attachments.map(async (each) => `${(await node.call("GET", `${item}/attachments/${each.id}`)).bytes}`),
        );
        features[item] = { deleted, geometry, properties: Object.fromEntries(set), history, files };
      }
  const { role } = (await node.call("POST", "/api/session", { account: "unit", password: "fixture" }, {})).json;
  const conflicts = (await node.get("/api/live/conflicts")).conflicts.map((each) => [
    each.field,
    each.winner.value,
    each.losers[0].value,
  ]);
  const { since, changes } = await node.get("/api/live/summary");
  return { digest, role, conflicts, ...(await node.get("/api/live/incidents")), since, changes, features };
}

async function make(folder) {
  const fleet = new Fleet();
  mkdirSync(folder, { recursive: true });
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit", "--trace-messages", fleet.path("trace"))];
  const line = {
    type: "LineString",
    coordinates: [
      [140, 38],
      [141, 39.5],
    ],
  };
  cpSync(
    fleet.geojson("list.geojson", [
      feature({ 番号: "A-0000000001", 量: 1.5 }, line),
      feature({ 番号: "2", 可: true }, null),
    ]),
    `${folder}/list.geojson`,
  );
  post.import(`${folder}/list.geojson`, "--key", "番号");
  post.import(`${folder}/list.geojson`, "--layer", "by_content");
  post.cli(["user", "add", "unit", "--role", "editor"], { input: "fixture\n" });
  fleet.node("lost");
  post.cli(["fleet", "revoke", "lost", "--fleet", fleet.key]);
  await post.call("POST", "/api/live/incidents", { name: "地震" });
  await post.post("/api/live/collections/message/items", feature({ text: "了解" }, null));
  await post.call("POST", "/api/live/briefings");
  const item = await post.post(rescues, rescueCase());
  await post.post(`${item}/attachments?name=memo.txt`, "声あり");
  await post.call("DELETE", await post.post(rescues, rescueCase({}, point(141, 39))));
  await post.call(
    "POST",
    `${await post.post(alerts.replace("live", "drill"), feature({ message: "退避" }, null))}/acknowledge`,
  );
  await unit.dial(post);
  await agree(post, unit);
  await unit.hangUp(post);
  await post.patch(item, { victims: 1 });
  await unit.patch(item, { victims: 2 });
  await unit.dial(post);
  await agree(post, unit);

  writeFileSync(`${folder}/contents.json`, `${JSON.stringify(await contentsOf(post), null, 2)}\n`);
  writeFileSync(`${folder}/backup.tar.gz`, gzipSync(post.cli(["backup", "-o", "-"]).bytes));
  post.cli(["pack", "-o", `${folder}/bundle.xics`]);
  cpSync(fleet.key, `${folder}/fleet.key`);
  cpSync(fleet.path(`trace/${readdirSync(fleet.path("trace"))[0]}`), `${folder}/message.zip`);
  let greeting;
  const listener = createServer(async (socket) => {
    [greeting] = await once(socket, "data");
    socket.destroy();
  }).listen(0, "127.0.0.1");
  await once(listener, "listening");
  await unit.dial({ listen: `127.0.0.1:${listener.address().port}` });
  writeFileSync(`${folder}/greeting.bin`, await until("it has dialled", () => greeting));
  await fleet.close();
  listener.close();
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await make(process.argv[2]);
