import { t } from "../core/i18n";
import { part } from "../core/route";
import { Page, Sections } from "../shell/page";
import { Minutes } from "./minutes";
import { Reports } from "./reports";
import { Summary } from "./summary";
import { Timeline } from "./timeline";

const SECTIONS = { summary: Summary, timeline: Timeline, reports: Reports, minutes: Minutes };
const NAMES = Object.keys(SECTIONS) as (keyof typeof SECTIONS)[];

export function BriefingPage() {
  const current = NAMES.find((name) => name === part.section.value) ?? "summary";
  const Section = SECTIONS[current];
  return (
    <Page title={t("briefing.title")} bar={<Sections label={t("briefing.title")} names={NAMES} current={current} />}>
      <Section />
    </Page>
  );
}
