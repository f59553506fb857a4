// What is installed beside the program: the units, the stick script, the manual page and completion.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { fleetFor, must, program, rescueCase, rescues, root, run, until } from "../support/fleet.mjs";

const withProgram = { env: { ...process.env, PATH: `${dirname(program)}:${process.env.PATH}` } };

test("the unit's exposure is 2.0 or better, and the example settings are valid", (t) => {
  must("systemd-analyze", ["security", "--offline=true", "--threshold=20", `${root}/systemd/xics.service`]);
  const fleet = fleetFor(t);
  const node = fleet.node("post");
  const example = readFileSync(`${root}/systemd/xics.toml`, "utf8");
  fleet.file("post/xics.toml", example.replaceAll(/^# (\[|[a-z-]+ = )/gm, "$1"));
  node.cli(["status"]);
});

test("the log has no password, token or value, and the metrics can be read", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start('unit "1"')];
  post.cli(["user", "add", "a", "--role", "editor"], { input: "SECRET\n" });
  await post.request("POST", "/api/session", { account: "a", password: "SECRET-WRONG" }, {});
  await post.request("POST", rescues, rescueCase({ victims: "SECRET" }));
  const item = await post.post(rescues, rescueCase({ victim_name: "SECRET" }));
  await unit.dial(post);
  await until("it has come", () => unit.has(item));
  const metrics = (await post.call("GET", "/metrics")).bytes.toString();
  for (const line of metrics.trim().split("\n")) assert.match(line, /^(# (HELP|TYPE) \w+ .+|\w+(\{.+\})? -?\d+)$/);
  assert.match(
    metrics,
    /^xics_features\{mode="live",layer="search_rescue"\} 1$[\s\S]*^xics_peer_connected\{peer="unit \\"1\\"",id="\w+"\} 1$/m,
  );
  for (const node of [post, unit]) assert.ok(!node.log.includes("SECRET") && !node.log.includes(node.token));
});

test("a stick with an xics folder carries edits both ways, and any other is left alone", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const items = [await post.post(rescues, rescueCase()), await unit.post(rescues, rescueCase())];
  const stick = fleet.path("stick");
  const plugInto = (node) => run(`${root}/systemd/xics-stick`, [stick, node.data], withProgram).status;
  mkdirSync(stick);
  assert.deepEqual([plugInto(post), readdirSync(stick)], [0, []]);
  mkdirSync(`${stick}/xics`);
  assert.deepEqual([plugInto(post), plugInto(unit)], [0, 0]);
  cpSync(fleet.key, `${stick}/xics/0.xics`);
  assert.equal(plugInto(post), 1);
  assert.deepEqual([await unit.has(items[0]), await post.has(items[1])], [true, true]);
});

test("a trace folder that cannot be made stops nothing, and is used once it can be", async (t) => {
  const fleet = fleetFor(t);
  const obstacle = fleet.file("traces", "");
  const [post, unit] = [await fleet.start("post", "--trace-messages", `${obstacle}/post`), await fleet.start("unit")];
  await unit.dial(post);
  const send = async () => {
    const item = await post.post(rescues, rescueCase());
    await until("it has come", () => unit.has(item));
  };
  await send();
  await until("the log says why", () => /not traced: .*traces\/post/.test(post.log));
  rmSync(obstacle);
  await send();
  assert.ok(readdirSync(`${obstacle}/post`).length > 0);
});

test("completion offers commands, options and choices, and the manual page has every command", () => {
  const complete = (...words) => {
    const script = `source "$0"; COMP_WORDS=(xics "$@"); COMP_CWORD=$#; _xics; echo "\${COMPREPLY[@]}"`;
    return must("bash", ["-c", script, `${root}/daemon/cli/completion.bash`, ...words], withProgram)
      .out.split(/\s+/)
      .filter(Boolean);
  };
  assert.deepEqual(
    [complete("un"), complete("user", "add", "--r"), complete("import", "a.zip", "--mode", "")],
    [["unpack"], ["--role"], ["live", "drill"]],
  );
  const manual = must("man", ["--warnings", "-l", `${root}/docs/xics.1`], { env: { ...process.env, MANWIDTH: "500" } });
  assert.equal(manual.err, "");
  for (const first of complete(""))
    for (const second of [undefined, ...complete(first, "")])
      assert.match(manual.out, new RegExp(`\\b${second ? `${first} ${second}` : first}\\b`));
});
