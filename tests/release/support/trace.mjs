// Reads what a program did to its files from strace, which sees every library and child process alike.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";

const CALLS = [
  "open,creat,openat,lseek,write,writev,pwrite64,pwritev,sendfile,copy_file_range,truncate,ftruncate,fallocate",
  "fsync,fdatasync,sync,syncfs,rename,renameat,renameat2,link,linkat,unlink,unlinkat,mkdir,mkdirat,rmdir,sendto,sendmsg",
];

/** A wrapper for a node. The tracer runs beside the program, so that signals reach the program itself. */
export function tracedInto(file) {
  // The question mark lets a call be one that this processor lacks.
  const calls = CALLS.join().replaceAll(/\w+/g, "?$&");
  return ["strace", "-D", "-f", "-z", "-qq", "-y", "-xx", "-s", `${2 ** 26}`, "-e", `trace=${calls}`, "-o", file];
}

const unhex = (text) => Buffer.from(text.replaceAll("\\x", ""), "hex");

/**
 * The calls that succeeded, in the order that they ended: { name, args, result, files, strings, paths }.
 * `files` are the descriptors among the arguments and the result, as { number, path }.
 */
export function callsIn(file) {
  const calls = [];
  const begun = new Map();
  for (const line of readFileSync(file, "latin1").split("\n")) {
    const [start, thread] = line.match(/^(\d+) +/) ?? [""];
    let text = line.slice(start.length);
    if (text.endsWith(" <unfinished ...>")) {
      begun.set(thread, text.slice(0, -" <unfinished ...>".length));
      continue;
    }
    text = text.replace(/^<\.\.\. \w+ resumed>/, () => begun.get(thread));
    const [, name, args, result] = text.match(/^(\w+)\((.*)\) += (\d+)/) ?? [];
    if (!name) continue;
    const call = { name, args: args.split(", "), result: Number(result), files: [], strings: [], paths: [] };
    let base = process.cwd();
    for (const [, number, path, deleted, string] of text.matchAll(
      /(\w+)<([\\x\da-f]*)>(\(deleted\))?|"([\\x\da-f]*)"/g,
    ))
      if (string === undefined) {
        base = unhex(path).toString();
        call.files.push({ number, path: base, deleted: Boolean(deleted) || base.endsWith(" (deleted)") });
      } else {
        call.strings.push(unhex(string));
        if (!/write|send/.test(name)) call.paths.push(resolve(base, unhex(string).toString()));
      }
    calls.push(call);
  }
  return calls;
}
