// A folder's history, from which it can be laid out as a power cut at any point would have left it.
// Only what POSIX promises is taken as safe: a file's bytes once it is synced, and a name once its folder is.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";

const SECTOR = 512;

/** { PATH: bytes, or null for a folder }, parents first. */
export function contentsOfFolder(folder, prefix = "") {
  const contents = {};
  for (const entry of readdirSync(join(folder, prefix), { withFileTypes: true })) {
    const path = join(prefix, entry.name);
    if (entry.isFile()) contents[path] = readFileSync(join(folder, path));
    if (entry.isDirectory()) Object.assign(contents, { [path]: null }, contentsOfFolder(folder, path));
  }
  return contents;
}

export function layOut(contents, folder) {
  if (existsSync(folder)) throw new Error(`${folder} is in the way`);
  mkdirSync(folder, { mode: 0o700 });
  for (const [path, bytes] of Object.entries(contents))
    if (bytes) writeFileSync(join(folder, path), bytes, { mode: 0o600 });
    else mkdirSync(join(folder, path), { mode: 0o700 });
}

/** A file's bytes, which grow without being copied at every write. */
class Bytes {
  room = Buffer.alloc(0);
  size = 0;

  resize(size) {
    if (size > this.room.length) this.room = Buffer.concat([this.room], size * 2);
    if (size < this.size) this.room.fill(0, size, this.size);
    this.size = size;
  }

  write(offset, bytes) {
    this.resize(Math.max(this.size, offset + bytes.length));
    bytes.copy(this.room, offset);
  }

  get all() {
    return this.room.subarray(0, this.size);
  }
}

/** Files and folders by identity, since a file keeps its unsynced bytes through a rename. */
class State extends Map {
  of(inode) {
    if (!this.has(inode)) this.set(inode, inode.isFolder ? new Map() : new Bytes());
    return this.get(inode);
  }

  /** `keeps` is asked about each piece that a disk could store without the others. */
  apply({ names, inode, size, offset, bytes }, keeps = () => true) {
    if (names && keeps("name"))
      for (const [folder, name, target] of names)
        if (target) this.of(folder).set(name, target);
        else this.of(folder).delete(name);
    if (size !== undefined && keeps("size")) this.of(inode).resize(size);
    if (!bytes) return;
    if (offset + bytes.length > this.of(inode).size && keeps("size")) this.of(inode).resize(offset + bytes.length);
    for (let at = 0, end; at < bytes.length; at = end) {
      end = at + SECTOR - ((offset + at) % SECTOR);
      if (keeps("sector")) this.of(inode).write(offset + at, bytes.subarray(at, end));
    }
  }

  contents(folder, prefix = "") {
    const contents = {};
    for (const [name, inode] of [...this.of(folder)].sort(([a], [b]) => (a < b ? -1 : 1))) {
      const path = join(prefix, name);
      contents[path] = inode.isFolder ? null : this.of(inode).all;
      if (inode.isFolder) Object.assign(contents, this.contents(inode, path));
    }
    return contents;
  }
}

export class Disk {
  /** Each change and each sync, with `what` to name it, and `syncedAt` once a later step has made it safe. */
  steps = [];
  #top = { isFolder: true };
  #now = new State();
  #positions = new Map();
  #initial;

  /** `contents` is what `folder` held, safely, before the first call. */
  constructor(folder, contents) {
    this.folder = folder;
    for (const [path, bytes] of Object.entries(contents)) {
      const inode = { isFolder: !bytes };
      this.#name("", [join(folder, path), inode]);
      if (bytes) this.#add("", { inode, offset: 0, bytes });
    }
    this.#initial = this.steps.splice(0);
  }

  /** After the first `point` steps, with as much of what was unsynced as `keeps` allows. */
  cutAt(point, keeps) {
    const state = new State();
    for (const step of this.#initial) state.apply(step);
    for (const step of this.steps.slice(0, point)) state.apply(step, step.syncedAt < point ? undefined : keeps);
    return state.contents(this.#top);
  }

  /** Takes account of one call from `callsIn`. Those on other folders change nothing. */
  follow({ name, args, result, files, strings, paths }) {
    const file = files[name === "copy_file_range" ? 1 : 0];
    const inode = file && !file.deleted ? this.#find(file.path) : undefined;
    const about = (paths.length > 0 ? paths : [file?.path ?? this.folder]).map((path) => relative(this.folder, path));
    const what = `${name} ${about.join(" to ")}`;
    const [from, to] = paths;
    if (/^(open|creat)/.test(name)) this.#open(what, files.at(-1), name === "creat" ? "O_TRUNC" : args.join());
    else if (/^mkdir/.test(name)) this.#name(what, [from, { isFolder: true }]);
    else if (/^(unlink|rmdir)/.test(name) && this.#find(from)) this.#name(what, [from, null]);
    else if (/^rename/.test(name)) this.#name(what, [from, null], [to, this.#find(from)]);
    else if (/^link/.test(name)) this.#name(what, [to, this.#find(from)]);
    else if (name === "truncate" && this.#find(from)) this.#add(what, { inode: this.#find(from), size: +args[1] });
    else if (name === "sync" || name === "syncfs") this.#sync(what, () => true);
    else if (!inode) return;
    else if (/^f(data)?sync/.test(name))
      this.#sync(what, (step) => step.inode === inode || step.names?.some(([folder]) => folder === inode));
    else if (name === "lseek") this.#position(file).at = result;
    else if (name === "ftruncate") this.#add(what, { inode, size: Number(args[1]) });
    else if (name === "fallocate" && args[1] === "0")
      this.#add(what, { inode, size: Math.max(this.#now.of(inode).size, Number(args[2]) + Number(args[3])) });
    else if (/^pwrite/.test(name))
      this.#add(what, { inode, offset: Number(args.at(-1)), bytes: Buffer.concat(strings, result) });
    else if (/^write/.test(name)) this.#append(what, file, Buffer.concat(strings, result));
    else if (name === "sendfile") this.#append(what, file, this.#read(files[1], args[2], result));
    else if (name === "copy_file_range") this.#append(what, file, this.#read(files[0], args[1], result));
  }

  #find(path) {
    const inside = relative(this.folder, path);
    if (inside.startsWith("..") || !path.startsWith("/")) return undefined;
    const child = (folder, name) => (folder?.isFolder ? this.#now.of(folder).get(name) : undefined);
    return inside.split("/").filter(Boolean).reduce(child, this.#top);
  }

  #add(what, change) {
    this.steps.push({ what, ...change });
    this.#now.apply(change);
  }

  #name(what, ...changes) {
    const names = changes.map(([path, inode]) => [this.#find(dirname(path)), basename(path), inode]);
    if (names.some(([folder]) => folder)) this.#add(what, { names: names.filter(([folder]) => folder) });
  }

  #sync(what, covers) {
    for (const step of this.steps) if (covers(step)) step.syncedAt ??= this.steps.length;
    this.steps.push({ what });
  }

  #open(what, file, flags) {
    if (file.deleted) return;
    if (!this.#find(file.path)) this.#name(what, [file.path, { isFolder: false }]);
    else if (flags.includes("O_TRUNC")) this.#add(what, { inode: this.#find(file.path), size: 0 });
    const inode = this.#find(file.path);
    if (!inode) return;
    const position = { at: 0, appends: flags.includes("O_APPEND") };
    this.#positions.set(inode, { ...this.#positions.get(inode), [file.number]: position, latest: position });
  }

  /** A descriptor that was not opened under its number is a copy, as a shell makes for `>`. */
  #position({ number, path }) {
    const positions = this.#positions.get(this.#find(path));
    return positions[number] ?? positions.latest;
  }

  #append(what, file, bytes) {
    if (bytes.length === 0) return;
    const [inode, position] = [this.#find(file.path), this.#position(file)];
    const offset = position.appends ? this.#now.of(inode).size : position.at;
    position.at = offset + bytes.length;
    this.#add(what, { inode, offset, bytes });
  }

  #read(file, givenOffset, count) {
    const inode = this.#find(file.path);
    if (!inode) throw new Error(`${file.path} was copied in from outside the folder, which cannot be followed`);
    const position = givenOffset === "NULL" ? this.#position(file) : { at: Number(givenOffset.match(/\d+/)) };
    position.at += count;
    return Buffer.from(this.#now.of(inode).all.subarray(position.at - count, position.at));
  }
}
