import assert from "node:assert/strict";
import { test } from "node:test";
import { fakeClock, year } from "../support/clocks.mjs";
import { agree, alerts, feature, fleetFor } from "../support/fleet.mjs";

const account = "/api/accounts/rescue";
const put = (node, change) => node.call("PUT", account, change);
const signIn = (node, password) => node.request("POST", "/api/session", { account: "rescue", password }, {});

/** Two boxes, of which the second may have a wrong clock. With `first`, both begin with that account. */
async function twoPosts(t, { first, skew } = {}) {
  const fleet = fleetFor(t);
  const [east, west] = [fleet.node("east"), fleet.node("west")];
  if (skew) fakeClock(fleet, west, skew);
  await Promise.all([east.start(), west.start()]);
  const meet = async () => {
    await east.dial(west);
    await agree(east, west);
    await east.hangUp(west);
  };
  /** After a meeting, both give each password this role, or refuse it, and have these warnings. */
  const expect = async (roles, codes) => {
    await meet();
    for (const node of [east, west]) {
      for (const [password, role] of Object.entries(roles))
        assert.equal((await signIn(node, password)).json.role ?? null, role, `${password} on ${node.name}`);
      const notices = (await node.status()).notices.filter(({ code }) => code.startsWith("account"));
      assert.deepEqual(
        notices.map((notice) => [notice.code, notice.account, notice.boxes]),
        codes.map((code) => [code, "rescue", ["east", "west"]]),
      );
    }
  };
  if (first) {
    await put(east, first);
    await meet();
  }
  return { east, west, expect };
}

test("an account made on two boxes keeps both crews working, each in its own role, until it is set again", async (t) => {
  const { east, west, expect } = await twoPosts(t);
  await put(east, { role: "editor", password: "east" });
  const crew = { authorization: `Bearer ${(await signIn(east, "east")).json.token}` };
  await put(west, { role: "admin", password: "west" });
  await expect({ east: "editor", west: "admin", other: null }, ["account_passwords"]);
  assert.match((await east.status()).warnings[0], /rescue.*east, west.*Set the password again/);
  await west.call("POST", alerts, feature({ message: "退避" }, null), crew);
  assert.equal((await west.request("GET", "/api/accounts", undefined, crew)).status, 403);
  const again = { authorization: `Bearer ${(await signIn(west, "east")).json.token}` };
  assert.equal((await east.call("GET", "/api/session", undefined, again)).json.role, "editor");

  await put(east, { password: "one" });
  await expect({ one: "editor", east: null, west: null }, []);
  assert.equal((await west.request("GET", "/api/session", undefined, crew)).status, 401);
});

test("one password given twice signs in with the lesser role", async (t) => {
  const { east, west, expect } = await twoPosts(t);
  await put(east, { role: "viewer", password: "same" });
  await put(west, { role: "admin", password: "same" });
  await expect({ same: "viewer" }, ["account_passwords"]);
});

test("a password set ten years ahead locks out no later one, and does not come back once replaced", async (t) => {
  const { east, west, expect } = await twoPosts(t, { first: { role: "editor", password: "first" }, skew: 10 * year });
  await put(west, { password: "fast" });
  await put(east, { password: "later" });
  await expect({ fast: "editor", later: "editor", first: null }, ["account_passwords"]);
  await put(east, { password: "settled" });
  await expect({ settled: "editor", fast: null, later: null }, []);
});

test("rights that were changed apart are never raised by the other side", async (t) => {
  const { east, west, expect } = await twoPosts(t, { first: { role: "editor", password: "first" } });
  await put(east, { role: "viewer" });
  await put(west, { role: "admin" });
  await expect({ first: "viewer" }, ["account_rights"]);
  await put(west, { role: "editor" });
  await expect({ first: "editor" }, []);

  await put(east, { password: "crew" });
  await put(west, { role: "admin", password: "chief" });
  await expect({ crew: "editor", chief: "admin" }, ["account_passwords"]);
  await put(east, { role: "viewer" });
  await expect({ crew: "viewer", chief: "viewer" }, ["account_passwords"]);
});

test("a removal stands against a password set elsewhere, and says so until it is repeated", async (t) => {
  const { east, west, expect } = await twoPosts(t, { first: { role: "editor", password: "first" } });
  await put(west, { password: "changed" });
  await east.call("DELETE", account);
  await expect({ first: null, changed: null }, ["account_removed"]);
  await west.call("DELETE", account);
  await expect({ changed: null }, []);
  assert.equal((await west.request("DELETE", account)).status, 404);
});

test("an account made again beside a removal brings back none of the removed passwords", async (t) => {
  const { east, west, expect } = await twoPosts(t, { first: { role: "admin", password: "first" } });
  await put(west, { password: "removed" });
  await west.call("DELETE", account);
  await east.call("DELETE", account);
  await put(east, { role: "editor", password: "again" });
  await expect({ again: "editor", first: null, removed: null }, ["account_revived"]);
  await put(west, { password: "settled" });
  await expect({ settled: "editor", again: null }, []);
});
