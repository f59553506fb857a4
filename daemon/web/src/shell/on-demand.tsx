import type { ComponentProps, FunctionComponent } from "preact";
import { useEffect } from "preact/hooks";
import { t } from "../core/i18n";
import { laterScreens as script } from "../core/later";
import type * as screens from "../later-screens";
import { Button, Note } from "../ui/controls";
import { Page } from "./page";

export function Awaited() {
  useEffect(() => void script.load(), []);
  const obstacle = script.obstacle.value;
  return (
    <>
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
    </>
  );
}

function AwaitedPage() {
  return (
    <Page title={t("later.title")}>
      <Awaited />
    </Page>
  );
}

/** Stands for a screen of later-screens.ts, and says why if it has not come yet. Give `Awaited` for a part of a page. */
export function onDemand<Name extends keyof typeof screens>(name: Name, Meanwhile: FunctionComponent = AwaitedPage) {
  return function OnDemand(props: ComponentProps<(typeof screens)[Name]>) {
    const Shown = (script.content.value?.[name] ?? Meanwhile) as FunctionComponent;
    return <Shown {...(props as object)} />;
  };
}
