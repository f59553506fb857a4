import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { agree, fleetFor, must, program, rescueCase, rescues, until } from "../support/fleet.mjs";

/** A JPEG of 1280 by 640, white in its top left corner and black elsewhere, with an EXIF orientation. */
function photo(orientation) {
  const pixels = Buffer.alloc(1280 * 640);
  for (let row = 0; row < 320; row += 1) pixels.fill(255, row * 1280, row * 1280 + 640);
  const jpeg = must("cjpeg", [], { input: Buffer.concat([Buffer.from("P5 1280 640 255\n"), pixels]) }).bytes;
  const exif = `ffe100224578696600004d4d002a000000080001011200030000000100${String(orientation).padStart(2, "0")}000000000000`;
  return Buffer.concat([jpeg.subarray(0, 2), Buffer.from(exif, "hex"), jpeg.subarray(2)]);
}

/** As "320x160 top left". */
function describe(jpeg) {
  const grey = must("djpeg", ["-grayscale"], { input: jpeg }).bytes;
  const [header, width, height] = grey.toString("latin1").match(/^P5\n(\d+) (\d+)\n255\n/);
  const white = (x, y) => grey[header.length + Math.floor(y * height) * width + Math.floor(x * width)] > 128;
  const corners = {
    "top left": [0.25, 0.25],
    "top right": [0.75, 0.25],
    "bottom left": [0.25, 0.75],
    "bottom right": [0.75, 0.75],
  };
  return `${width}x${height} ${Object.keys(corners).filter((name) => white(...corners[name]))}`;
}

test("thumbnails are upright for every EXIF orientation, and a damaged picture is kept without one", async (t) => {
  const node = await fleetFor(t).start("post");
  const item = await node.post(rescues, rescueCase());
  const seen = [];
  for (let orientation = 1; orientation <= 8; orientation += 1) {
    const location = await node.post(`${item}/attachments?name=a.jpg`, photo(orientation));
    seen.push(describe((await node.call("GET", `${location}/thumbnail`)).bytes));
  }
  const corners = ["top left", "top right", "bottom right", "bottom left"];
  assert.deepEqual(seen, [...corners.map((name) => `320x160 ${name}`), ...corners.map((name) => `160x320 ${name}`)]);
  const broken = await node.post(`${item}/attachments?name=b.jpg`, photo(1).subarray(0, 60));
  assert.deepEqual([await node.has(broken), await node.has(`${broken}/thumbnail`)], [true, false]);
});

test("photos added apart both survive, are served everywhere, and go through SIP4D-ZIP", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit, stranger] = [
    await fleet.start("post"),
    await fleet.start("unit"),
    await fleetFor(t).start("stranger"),
  ];
  const item = await post.post(rescues, rescueCase());
  await unit.dial(post);
  await agree(post, unit);
  await unit.hangUp(post);
  const upload = `${item}/attachments?name=${encodeURIComponent("../屋根.jpg")}`;
  const locations = [await post.post(upload, photo(1)), await unit.post(upload, photo(6))];
  assert.equal(await unit.post(upload, photo(6)), locations[1]);

  await unit.dial(post, true);
  await until("the thumbnail has come", () => post.has(`${locations[1]}/thumbnail`));
  assert.equal((await post.request("GET", locations[1])).json.code, "not_here_yet");
  await unit.dial(post);
  await until("the originals have come", async () => (await post.has(locations[1])) && unit.has(locations[0]));

  const file = fleet.file("out.zip", post.export("search_rescue"));
  must(program, ["validate", file]);
  assert.deepEqual(readFileSync(file), unit.export("search_rescue"));
  assert.equal(stranger.import(file).created, 1);
  assert.equal(stranger.import(file).unchanged, 1);
  for (const node of [post, unit, stranger]) {
    assert.deepEqual(
      (await node.get(item)).attachments.map((each) => each.name),
      ["../屋根.jpg", "../屋根.jpg"],
    );
    assert.deepEqual((await node.call("GET", locations[1])).bytes, photo(6));
    assert.equal((await node.status()).replication.attachments.awaited, 0);
  }
  await unit.call("DELETE", locations[0]);
  await agree(post, unit);
  assert.equal((await post.get(item)).attachments.length, 1);
});

test("an uploaded page cannot run as the app, and a video can be sought in", async (t) => {
  const node = await fleetFor(t).start("post");
  const item = await node.post(rescues, rescueCase());
  const authorization = `Bearer ${node.token}`;
  const posted = await node.call("POST", `${item}/attachments?name=a%22.html`, "<script>1</script>", {
    authorization,
    "content-type": "text/html",
  });
  const location = posted.headers.get("location");
  const { headers } = await node.call("GET", location);
  assert.equal(headers.get("content-disposition"), "attachment; filename*=UTF-8''a%22.html");
  assert.match(headers.get("content-security-policy"), /^sandbox/);
  const part = async (range) => {
    const response = await node.request("GET", location, undefined, { authorization, range });
    return response.status === 206 ? response.bytes.toString() : response.status;
  };
  assert.deepEqual(
    [await part("bytes=1-6"), await part("bytes=-2"), await part("bytes=16-"), await part("bytes=99-")],
    ["script", "t>", "t>", 416],
  );
  assert.equal((await node.request("POST", `${item}/attachments?name=a%0D%0Ab`, "x")).status, 400);
});

test("a file of 200 MB is streamed to disk and to a peer, in little memory", async (t) => {
  const fleet = fleetFor(t);
  const [post, unit] = [await fleet.start("post"), await fleet.start("unit")];
  const video = Buffer.alloc(210_000_000, randomBytes(1_000_003));
  const location = await post.post(`${await post.post(rescues, rescueCase())}/attachments?name=a.mp4`, video);
  await unit.dial(post);
  await until("it has come", async () => (await unit.request("HEAD", location)).status === 200, 240_000);
  const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
  assert.equal(sha256((await unit.call("GET", location)).bytes), sha256(video));
  // A sanitizer's own bookkeeping is no measure of the program.
  if (!program.includes("san/"))
    for (const node of [post, unit])
      assert.ok(readFileSync(`/proc/${node.process.pid}/status`, "utf8").match(/VmHWM:\s*(\d+)/)[1] < 100_000);
});
