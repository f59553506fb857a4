// A shapefile is several files, and the box takes one. So files that are dropped together go as a ZIP.

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit += 1) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

function crc32(bytes: Uint8Array): number {
  return ~bytes.reduce((crc, byte) => (CRC_TABLE[(crc ^ byte) & 0xff] ?? 0) ^ (crc >>> 8), -1);
}

/** Little-endian 16-bit words. */
function words(...values: number[]): Blob {
  return new Blob([Uint8Array.from(values.flatMap((value) => [value, value >>> 8]))]);
}

const long = (value: number) => [value & 0xffff, value >>> 16];

export async function asOneFile(files: File[]): Promise<File> {
  const main = files.find(({ name }) => /\.shp$/i.test(name)) ?? files[0];
  if (main && files.length === 1) return main;
  const [VERSION, UTF8_NAME, STORED, MIDNIGHT, FIRST_OF_1980] = [20, 0x800, 0, 0, 0x21];
  let members = new Blob();
  let directory = new Blob();
  for (const file of files) {
    const name = new Blob([file.name]);
    const crc = crc32(new Uint8Array(await file.arrayBuffer()));
    const sizes = [crc, file.size, file.size].flatMap(long);
    const facts = words(VERSION, UTF8_NAME, STORED, MIDNIGHT, FIRST_OF_1980, ...sizes, name.size, 0);
    const place = words(0, 0, 0, 0, 0, ...long(members.size));
    directory = new Blob([directory, "PK\x01\x02", words(VERSION), facts, place, name]);
    members = new Blob([members, "PK\x03\x04", facts, name, file]);
  }
  const end = words(0, 0, files.length, files.length, ...long(directory.size), ...long(members.size), 0);
  return new File([members, directory, "PK\x05\x06", end], main?.name ?? "", { lastModified: main?.lastModified });
}
