// An inbox or an outbox that is missing or broken, and is mended while the daemon runs.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync } from "node:fs";
import { describe, test } from "node:test";
import { fleetFor, rescueCase, rescues, until } from "../support/fleet.mjs";
import { sip4d } from "../support/zip.mjs";

const message = sip4d({ title: "notes" }, [{ name: "name" }], [rescueCase({ name: "公民館" })]);

const warnsOf = (node, ...folders) =>
  until(`the warnings name [${folders}]`, async () => {
    const notices = (await node.status()).notices.filter(({ code }) => code === "gateway_folder");
    return notices.map(({ folder }) => folder).join() === folders.join();
  });

describe("the gateway", { concurrency: true }, () => {
  test("starts without its folders, warns, and catches up when they can be made", async (t) => {
    const fleet = fleetFor(t);
    const share = fleet.file("share", "");
    const [inbox, outbox] = [`${share}/in`, `${share}/out`];
    const node = await fleet.start("post", "--inbox", inbox, "--outbox", outbox);
    await warnsOf(node, inbox, outbox);
    await node.post(rescues, rescueCase({ _pub: true }));
    rmSync(share);
    await warnsOf(node);
    fleet.file("share/in/notes.zip", message);
    await until("files go both ways", () => existsSync(`${inbox}/done/notes.zip`) && readdirSync(outbox).length > 0);
  });

  test("does not make again a folder that has gone, and sends what waited when it is back", async (t) => {
    const fleet = fleetFor(t);
    const outbox = fleet.path("out");
    const node = await fleet.start("post", "--outbox", outbox);
    rmSync(outbox, { recursive: true });
    await node.post(rescues, rescueCase({ _pub: true }));
    await until("it has tried", () => node.log.includes("the outbox will try again"));
    await warnsOf(node, outbox);
    assert.ok(!existsSync(outbox));
    mkdirSync(outbox);
    await warnsOf(node);
    assert.match(readdirSync(outbox).join(), /search_rescue.*\.zip/);
  });

  test("warns of a file that it cannot put away, and later moves it without importing it again", async (t) => {
    const fleet = fleetFor(t);
    const inbox = fleet.path("in");
    const node = await fleet.start("post", "--inbox", inbox);
    symlinkSync(fleet.path("archive"), `${inbox}/done`);
    fleet.file("in/notes.zip", message);
    await warnsOf(node, inbox);
    mkdirSync(fleet.path("archive"));
    await warnsOf(node);
    assert.deepEqual([existsSync(fleet.path("archive/notes.zip")), node.log.match(/inbox: /g).length], [true, 1]);
  });

  test("refuses one folder as both", (t) => {
    const fleet = fleetFor(t);
    const flags = ["--http", "127.0.0.1:0", "--listen", "127.0.0.1:0", "--inbox", fleet.path("both")];
    assert.match(
      fleet.node("post").attempt(["serve", ...flags, "--outbox", fleet.path("both")]).err,
      /different folders/,
    );
  });
});
