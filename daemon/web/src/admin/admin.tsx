import { t } from "../core/i18n";
import { part } from "../core/route";
import { isAdmin } from "../core/session";
import { ImportScreen } from "../import/import";
import { Page, Sections } from "../shell/page";
import { Note } from "../ui/controls";
import { Accounts } from "./accounts";
import { AtlasFiles } from "./atlas";
import { Bundles } from "./bundles";
import { ExportForm } from "./export";
import { Layers } from "./layers";
import { Maps } from "./maps";
import { Peers } from "./peers";
import { Screens } from "./screens/screens";
import { Setup } from "./setup";
import { Time } from "./time";

const SECTIONS = {
  accounts: Accounts,
  layers: Layers,
  screens: Screens,
  peers: Peers,
  time: Time,
  import: ImportScreen,
  export: ExportForm,
  bundles: Bundles,
  maps: Maps,
  atlas: AtlasFiles,
  setup: Setup,
};
const NAMES = Object.keys(SECTIONS) as (keyof typeof SECTIONS)[];

export function AdminPage() {
  const current = NAMES.find((name) => name === part.section.value) ?? "accounts";
  const Section = SECTIONS[current];
  const bar = <Sections label={t("admin.title")} names={NAMES} current={current} />;
  return (
    <Page title={t("admin.title")} bar={isAdmin.value && bar}>
      {isAdmin.value ? <Section /> : <Note tone="caution">{t("error.403")}</Note>}
    </Page>
  );
}
