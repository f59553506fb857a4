// tools/lib/packages.sh on systems that this machine is not. apt and dpkg are real, over a package source in a folder.
import assert from "node:assert/strict";
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { must, root, run } from "../daemon/support/fleet.mjs";

const needsApt = { skip: existsSync("/usr/bin/apt-get") && process.getuid() === 0 ? false : "needs apt, and root" };

const gdal = [
  { name: "libgdal77", file: "usr/lib/libgdal.so.77" },
  { name: "libgdal-dev", depends: "libgdal77 (= 1), libboost-dev", file: "usr/include/gdal/gdal.h" },
];
const boost = (version, more) => ({ name: `libboost${version}-dev`, version: `${version}.0`, ...more });
const defaultBoost = (version) => [
  boost(version),
  { name: "libboost-dev", version: `${version}.0`, depends: boost(version).name },
];

/** An empty Debian system whose lists have never been fetched, with these packages on offer. */
function systemFor(t, offered) {
  const folder = mkdtempSync(join(tmpdir(), "xics-apt-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const write = (path, text) => {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  };
  const index = offered.map(({ name, version = "1", depends, conflicts, file }) => {
    const control =
      `Package: ${name}\nVersion: ${version}\nArchitecture: all\nMaintainer: xics\nDescription: made up\n` +
      (depends ? `Depends: ${depends}\n` : "") +
      (conflicts ? `Conflicts: ${conflicts}\n` : "");
    write(`trees/${name}/DEBIAN/control`, control);
    if (file) write(`trees/${name}/${file}`, name);
    const archive = join(folder, `${name}.deb`);
    must("dpkg-deb", ["--build", join(folder, "trees", name), archive]);
    const sum = must("sha256sum", [archive]).out.split(" ")[0];
    return `${control}Filename: ./${name}.deb\nSize: ${readFileSync(archive).length}\nSHA256: ${sum}\n`;
  });
  write("Packages", index.join("\n"));
  write("etc/apt/sources.list", `deb [trusted=yes] copy:${folder} ./\n`);
  write("var/lib/dpkg/status", "");
  for (const path of ["etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/cache/apt", "var/lib/apt", "var/log/apt"])
    mkdirSync(join(folder, path), { recursive: true });
  write(
    "apt.conf",
    `Dir "${folder}"; APT::Sandbox::User "root"; DPkg::Options { "--root=${folder}"; "--log=/dev/null"; };`,
  );
  cpSync(join(root, "tools/lib"), join(folder, "xics/tools/lib"), { recursive: true });
  const env = { ...process.env, APT_CONFIG: join(folder, "apt.conf"), DPKG_ADMINDIR: join(folder, "var/lib/dpkg") };
  return {
    folder,
    shell: (commands) => shell("debian", commands, { cwd: join(folder, "xics"), env }),
    installed: () =>
      must("dpkg-query", ["--show"], { env })
        .out.replace(/\t.*\n/g, " ")
        .trim(),
  };
}

function shell(system, commands, options = { cwd: root }) {
  const script = `source tools/lib/packages.sh; os_release() { echo ${system}; }; ${commands}`;
  return run("/bin/bash", ["-euo", "pipefail", "-c", script], options);
}

const both = "need_packages libboost-dev libgdal-dev";
const withoutDpkg = "dpkg-query() { return 127; };";
const withoutApt = "apt-get() { exit 9; }; apt-cache() { exit 9; };";

test("a release's own Boost is installed with libgdal-dev, and apt is not called again", needsApt, (t) => {
  const system = systemFor(t, [...defaultBoost("1.90"), boost("1.95"), ...gdal]);
  const { status, err } = system.shell(both);
  assert.equal(status, 0, err);
  assert.equal(system.installed(), "libboost-dev libboost1.90-dev libgdal-dev libgdal77");
  assert.equal(existsSync(join(system.folder, "xics/build")), false);
  assert.equal(system.shell(withoutApt + both).status, 0);
});

test("where that Boost is too old, the newest is installed and GDAL's headers are unpacked", needsApt, (t) => {
  const newer = ["1.99", "1.100"].map((version) => boost(version, { conflicts: "libboost1.70-dev" }));
  const system = systemFor(t, [...defaultBoost("1.70"), ...newer, ...gdal]);
  const { status, err } = system.shell(both);
  assert.equal(status, 0, err);
  assert.equal(system.installed(), "libboost1.100-dev libgdal77");
  const unpacked = join(system.folder, "xics/build/gdal");
  assert.equal(readFileSync(join(unpacked, "usr/include/gdal/gdal.h"), "utf8"), "libgdal-dev");
  const link = join(unpacked, "libgdal.so");
  assert.equal(readlinkSync(link), "/usr/lib/libgdal.so.77");
  // This system's root is its folder.
  rmSync(link);
  symlinkSync(join(system.folder, "usr/lib/libgdal.so.77"), link);
  assert.equal(system.shell(withoutApt + both).status, 0);
});

test("a release with no Boost that is new enough is told so, and nothing is installed", needsApt, (t) => {
  const system = systemFor(t, [...defaultBoost("1.70"), ...gdal]);
  const { status, err } = system.shell(both);
  assert.equal(status, 1);
  assert.match(err, /needs Boost [\d.]+ or later, and apt offers none/);
  assert.equal(system.installed(), "");
});

test("another system is told what is needed, and goes on if it has the programs", () => {
  const { status, err } = shell(
    "Otherix",
    `${withoutDpkg} cmake() { :; }; need_packages cmake libboost-dev libzip-dev`,
  );
  assert.equal(status, 0, err);
  assert.match(err, /^These scripts install packages only on Debian, and this is Otherix\./);
  assert.match(err, /needs what Debian calls: cmake libboost-dev libzip-dev\nBoost must be/);
});

test("another system that lacks a program stops, and names it", () => {
  const { status, err } = shell("Otherix", `${withoutDpkg} PATH=; need_packages ninja-build libzip-dev`);
  assert.equal(status, 1);
  assert.match(err, /not on the PATH: ninja\./);
});

test("a job that is made of apt says so on another system", () => {
  const { status, err } = shell("Otherix", "need_debian cross/package");
  assert.equal(status, 1);
  assert.match(err, /^cross\/package works only on Debian, and this is Otherix/);
});
