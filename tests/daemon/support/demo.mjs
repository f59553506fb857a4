import { spawn } from "node:child_process";
import { join } from "node:path";
import { program, root } from "./fleet.mjs";

/** Runs tools/demo to the end of its story, and leaves its command post serving. */
export async function startDemo() {
  const demo = spawn(join(root, "tools/demo"), {
    env: { ...process.env, XICS: program },
    stdio: ["ignore", "pipe", "inherit"],
  });
  let story = "";
  await new Promise((resolve, reject) => {
    demo.on("exit", () => reject(new Error(story)));
    demo.stdout.on("data", (text) => {
      story += text;
      if (story.includes("Ctrl-C")) resolve();
    });
  });
  const [, password, origin] = /password (\w+)\s+post +(http:[^#]+)\/#/.exec(story);
  return { origin, password, stop: () => demo.kill() };
}
