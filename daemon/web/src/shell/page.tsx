import type { ComponentChildren } from "preact";
import { t } from "../core/i18n";
import { go } from "../core/route";
import { Button } from "../ui/controls";

/** A screen that takes the place of the map and the list. */
export function Page({
  title,
  bar,
  children,
}: {
  title: string;
  bar?: ComponentChildren;
  children: ComponentChildren;
}) {
  return (
    <main class="page">
      <header>
        <Button icon="back" onClick={() => go({ page: "", section: "" })}>
          {t("common.back")}
        </Button>
        <h1>{title}</h1>
      </header>
      {bar}
      <div class="page-body">
        <div class="stack">{children}</div>
      </div>
    </main>
  );
}
