import type adminPhrases from "../../locales/ja/admin.json";
import type alertsPhrases from "../../locales/ja/alerts.json";
import type boxPhrases from "../../locales/ja/box.json";
import type commonPhrases from "../../locales/ja/common.json";
import type deskPhrases from "../../locales/ja/desk.json";
import type importPhrases from "../../locales/ja/import.json";
import type mapsPhrases from "../../locales/ja/maps.json";
import type offlinePhrases from "../../locales/ja/offline.json";
import type placesPhrases from "../../locales/ja/places.json";
import type postPhrases from "../../locales/ja/post.json";
import type recordsPhrases from "../../locales/ja/records.json";
import type screensPhrases from "../../locales/ja/screens.json";
import type setupPhrases from "../../locales/ja/setup.json";
import type tasksPhrases from "../../locales/ja/tasks.json";

export type Key =
  | keyof typeof adminPhrases
  | keyof typeof alertsPhrases
  | keyof typeof boxPhrases
  | keyof typeof commonPhrases
  | keyof typeof deskPhrases
  | keyof typeof importPhrases
  | keyof typeof mapsPhrases
  | keyof typeof offlinePhrases
  | keyof typeof placesPhrases
  | keyof typeof postPhrases
  | keyof typeof recordsPhrases
  | keyof typeof screensPhrases
  | keyof typeof tasksPhrases
  | keyof typeof setupPhrases;
