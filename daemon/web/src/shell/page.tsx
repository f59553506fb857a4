import type { ComponentChildren } from "preact";
import { t, translate } from "../core/i18n";
import { adjust, go, type Route } from "../core/route";
import { Button } from "../ui/controls";

/** A page's own tabs. Each name has a phrase `NAME.title`. */
export function Sections({ label, names, current }: { label: string; names: readonly string[]; current: string }) {
  return (
    <nav class="sections" aria-label={label}>
      {names.map((name) => (
        <Button key={name} pressed={name === current} onClick={() => adjust({ section: name })}>
          {translate(`${name}.title`)}
        </Button>
      ))}
    </nav>
  );
}

/** A screen that takes the place of the map and the list. */
export function Page({
  title,
  bar,
  back = { page: "", section: "" },
  children,
}: {
  title: string;
  bar?: ComponentChildren;
  back?: Partial<Route>;
  children: ComponentChildren;
}) {
  return (
    <main class="page">
      <header>
        <Button icon="back" onClick={() => go(back)}>
          {t("common.back")}
        </Button>
        <h1>{title}</h1>
      </header>
      {bar}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a keyboard must be able to scroll a page with no controls */}
      <div class="page-body" tabIndex={0}>
        <div class="stack">{children}</div>
      </div>
    </main>
  );
}
