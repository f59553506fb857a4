// Small files in the layouts that the atlas reads. The names are real, and the numbers are made up.
import { encoded } from "./files.mjs";
import { zip } from "./zip.mjs";

export const csv = (rows) => `${rows.map((row) => row.join(",")).join("\r\n")}\r\n`;

const SENDAI = ["04", "宮城県", "ミヤギケン"];
const AOBA = [...SENDAI, "04101", "仙台市青葉区", "センダイシアオバク"];
const MIYAGINO = [...SENDAI, "04102", "仙台市宮城野区", "センダイシミヤギノク"];
const ZAO = [...SENDAI, "04301", "刈田郡蔵王町", "カッタグンザオウマチ"];
const WAJIMA = ["17", "石川県", "イシカワケン", "17204", "輪島市", "ワジマシ"];
const SAPPORO = ["01", "北海道", "ホッカイドウ", "01101", "札幌市中央区", "サッポロシチュウオウク"];
const KYOTO = ["26", "京都府", "キョウトフ", "26104", "京都市中京区", "キョウトシナカギョウク"];

/** As Geolonia's latest.csv. */
export const towns = csv([
  "都道府県コード,都道府県名,都道府県名カナ,市区町村コード,市区町村名,市区町村名カナ,大字町丁目名,大字町丁目名カナ,小字・通称名,緯度,経度".split(
    ",",
  ),
  [...AOBA, "国分町一丁目", "コクブンチョウ 1", "", 38.26, 140.87],
  [...AOBA, "国分町三丁目", "コクブンチョウ 3", "", 38.268, 140.868],
  [...AOBA, "旭ケ丘二十一丁目", "アサヒガオカ 21", "", 38.296, 140.886],
  [...AOBA, "旭ケ丘二丁目", "アサヒガオカ 2", "", 38.298, 140.884],
  [...AOBA, "本町", "ホンチョウ", "", 38.266, 140.876],
  [...MIYAGINO, "五輪二丁目", "ゴリン 2", "", 38.263, 140.9225],
  [...MIYAGINO, "二の森", "ニノモリ", "", 38.279, 140.905],
  [...ZAO, "大字円田", "エンダ", "御渡", 38.094, 140.664],
  [...ZAO, "大字円田", "エンダ", "新町", 38.116, 140.68],
  [...WAJIMA, "河井町", "カワイマチ", "", 37.393, 136.902],
  [...WAJIMA, "本町", "ホンマチ", "", 37.39, 136.89],
  [...WAJIMA, "門前町舘分", "モンゼンマチタチブン", "", 37.223, 136.717],
  [...KYOTO, "場之町", "バノチョウ", "", 35.009, 135.76],
  [...SAPPORO, "北一条西二丁目", "キタ1ジョウニシ 2", "", 43.062, 141.354],
  [...SAPPORO, "宮の森一条二丁目", "ミヤノモリ1ジョウ 2", "", 43.07, 141.31],
]);

export const box = (west, south, east, north) => ({
  type: "Polygon",
  coordinates: [
    [
      [west, south],
      [east, south],
      [east, north],
      [west, north],
      [west, south],
    ],
  ],
});

/** As MLIT's N03, from [prefecture, county or city, name, code, geometry]. */
export const boundaries = (...rows) => ({
  type: "FeatureCollection",
  features: rows.map(([N03_001, N03_003, N03_004, N03_007, geometry]) => ({
    type: "Feature",
    properties: { N03_001, N03_002: null, N03_003, N03_004, N03_007 },
    geometry,
  })),
});

/** The text of one of e-Stat's tables, from [mesh code, people, households]. */
export const censusText = (table, cells) =>
  csv([
    ["KEY_CODE", "HTKSYORI", `${table}001`, `${table}002`, `${table}034`],
    ["", "", "　人口（総数）", "　人口（総数）　男", "　世帯総数"],
    ...cells.map(([code, people, households]) => [code, 0, people, "*", households]),
  ]);

/** As it is downloaded. `name` is as tblT001100S5740. */
export const census = (name, cells) => zip({ [`${name}.txt`]: encoded(censusText(name.slice(3, 10), cells), "CP932") });

/** West, south, east and north of a cell of 1 km. */
export function cellBounds(code) {
  const [a, b, c, d, e, f] = /(..)(..)(.)(.)(.)(.)/.exec(code).slice(1).map(Number);
  const [west, south] = [100 + b + d / 8 + f / 80, a / 1.5 + c / 12 + e / 120];
  return [west, south, west + 1 / 80, south + 1 / 120];
}

export const addToAtlas = async (node, name, content) =>
  (await node.call("POST", `/api/atlas?name=${encodeURIComponent(name)}`, content)).json;

export const placesFor = async (node, q, more = {}) =>
  (await node.get(`/api/places?${new URLSearchParams({ q, ...more })}`)).places;

export const peopleIn = (node, geometry) =>
  node.get(`/api/population?${new URLSearchParams({ within: JSON.stringify(geometry) })}`);

/** How people type, and the first hit's name and precision. */
export const TYPED = [
  ["宮城県仙台市青葉区国分町三丁目", "宮城県仙台市青葉区国分町三丁目", "town"],
  ["国分町3-7-1", "宮城県仙台市青葉区国分町三丁目", "town"],
  ["〒980-0803 仙台市青葉区国分町３丁目７番１号 市役所", "宮城県仙台市青葉区国分町三丁目", "town"],
  ["青葉区 国分町３ー７ー１", "宮城県仙台市青葉区国分町三丁目", "town"],
  ["仙台市国分町1の2", "宮城県仙台市青葉区国分町一丁目", "town"],
  ["仙台 国分町3 7 1", "宮城県仙台市青葉区国分町三丁目", "town"],
  ["こくぶんちょう3ちょうめ", "宮城県仙台市青葉区国分町三丁目", "town"],
  ["ｾﾝﾀﾞｲｼｱｵﾊﾞｸｺｸﾌﾞﾝﾁｮｳ1", "宮城県仙台市青葉区国分町一丁目", "town"],
  ["国分町31-2", "宮城県仙台市青葉区国分町", "district"],
  ["国分町3番地", "宮城県仙台市青葉区国分町", "district"],
  ["旭ヶ丘21-1", "宮城県仙台市青葉区旭ケ丘二十一丁目", "town"],
  ["旭が丘2-1", "宮城県仙台市青葉区旭ケ丘二丁目", "town"],
  ["旭丘二一丁目", "宮城県仙台市青葉区旭ケ丘二十一丁目", "town"],
  ["宮城野区二ノ森4-2", "宮城県仙台市宮城野区二の森", "town"],
  ["宮城県蔵王町円田字新町12", "宮城県刈田郡蔵王町大字円田新町", "town"],
  ["刈田郡蔵王町円田字西浦北10", "宮城県刈田郡蔵王町大字円田", "district"],
  ["輪島市門前町館分", "石川県輪島市門前町舘分", "town"],
  ["わじましかわいまち", "石川県輪島市河井町", "town"],
  ["輪島市河", "石川県輪島市河井町", "town"],
  ["輪島市どこか町1", "石川県輪島市", "municipality"],
  ["札幌市中央区北1西2", "北海道札幌市中央区北一条西二丁目", "town"],
  ["北1-西2-5", "北海道札幌市中央区北一条西二丁目", "town"],
  ["札幌市宮の森1-2-3", "北海道札幌市中央区宮の森一条二丁目", "town"],
  ["東京タワー"],
  ["12-3"],
];
