import type { FunctionComponent } from "preact";
import { useEffect } from "preact/hooks";
import { t } from "../core/i18n";
import { laterScreens as script } from "../core/later";
import type * as screens from "../later-screens";
import { Button, Note } from "../ui/controls";
import { Page } from "./page";

function Awaited() {
  useEffect(() => void script.load(), []);
  const obstacle = script.obstacle.value;
  return (
    <Page title={t("later.title")}>
      {obstacle ? (
        <Note tone="caution">{t(`later.${obstacle}`)}</Note>
      ) : (
        <progress aria-busy aria-label={t("later.title")} />
      )}
      {obstacle === "outdated" && (
        <Button kind="primary" onClick={() => location.reload()}>
          {t("later.reload")}
        </Button>
      )}
    </Page>
  );
}

/** Stands for a screen of later-screens.ts, and says why if it has not come yet. */
export function onDemand(name: Extract<keyof typeof screens, `${string}Page`>): FunctionComponent {
  return function OnDemand() {
    const Shown = script.content.value?.[name] ?? Awaited;
    return <Shown />;
  };
}
