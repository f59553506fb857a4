// A used box's folder as kill -9 left it, with what it showed. To make one with the program $XICS:
//   node tests/release/support/folder_fixture.mjs tests/fixtures/folders/VERSION.tar.gz
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Fleet, must, program, root } from "../../daemon/support/fleet.mjs";
import { contentsOfFolder } from "./disk.mjs";
import { recordOf, usedBoxes } from "./scene.mjs";

const fixtures = join(root, "tests/fixtures/folders");

export const folderFixtures = () => readdirSync(fixtures).map((name) => name.replace(".tar.gz", ""));

/** { contents, token, sessions, picture } */
export function readFolderFixture(fleet, version) {
  const unpacked = fleet.path("fixture");
  mkdirSync(unpacked);
  must("tar", ["-xzf", join(fixtures, `${version}.tar.gz`), "-C", unpacked]);
  return {
    contents: contentsOfFolder(join(unpacked, "post")),
    ...JSON.parse(readFileSync(join(unpacked, "record.json"))),
  };
}

async function make(file) {
  const fleet = new Fleet();
  try {
    const { post } = await usedBoxes(fleet, program);
    fleet.file("record.json", await recordOf(post));
    await post.stop("SIGKILL");
    must("tar", ["-czf", file, "-C", fleet.folder, "--owner=0", "--group=0", "record.json", "post"]);
  } finally {
    await fleet.close();
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await make(process.argv[2]);
