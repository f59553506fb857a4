// ZIP files of the tests' own making, written without the code under test.
import { gzipSync } from "node:zlib";

/** From { name: text, bytes or JSON }, or from such pairs when a name is bytes. */
export function zip(members) {
  const bodies = [];
  const directory = [];
  let offset = 0;
  for (const [name, content] of Array.isArray(members) ? members : Object.entries(members)) {
    const data = Buffer.from(
      typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content),
    );
    // A gzip file is a 10-byte header, the deflated data, and its CRC and size.
    const packed = gzipSync(data);
    const shared = Buffer.alloc(26);
    shared.writeUInt16LE(20, 0);
    shared.writeUInt16LE(8, 4);
    shared.writeUInt16LE(0x21, 8);
    packed.copy(shared, 10, packed.length - 8, packed.length - 4);
    shared.writeUInt32LE(packed.length - 18, 14);
    shared.writeUInt32LE(data.length, 18);
    shared.writeUInt16LE(Buffer.byteLength(name), 22);
    const place = Buffer.alloc(14);
    place.writeUInt32LE(offset, 10);
    directory.push(Buffer.from("PK\x01\x02\x14\x00"), shared, place, Buffer.from(name));
    bodies.push(Buffer.concat([Buffer.from("PK\x03\x04"), shared, Buffer.from(name), packed.subarray(10, -8)]));
    offset += bodies.at(-1).length;
  }
  const end = Buffer.alloc(22);
  end.write("PK\x05\x06");
  end.writeUInt16LE(bodies.length, 8);
  end.writeUInt16LE(bodies.length, 10);
  end.writeUInt32LE(Buffer.concat(directory).length, 12);
  end.writeUInt32LE(offset, 16);
  return Buffer.concat([...bodies, ...directory, end]);
}

/** A SIP4D-ZIP of one entry, with as little metadata as a careless system might write. */
export function sip4d(meta, columns, features) {
  return zip({
    "sip4d_zip_meta.json": {
      code: "99-999-99",
      testflg: "通常",
      author: { name: "県" },
      information_date: "2026-03-11T15:00:00",
      entry: [{ file: "a.geojson" }],
      ...meta,
    },
    "a_columns.json": { columns },
    "a.geojson": { type: "FeatureCollection", features },
  });
}
