// Task tabs, their menus, and the switch between map and list.

import { Fragment } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { inLanguage, t } from "../core/i18n";
import { go, NO_FILTER, part } from "../core/route";
import { isPhone, menu, menuTitle, preset, presetId, tab, view } from "../core/screens";
import { myUnit } from "../core/session";
import type { Menu } from "../core/settings";
import { Button } from "../ui/controls";
import { iconOr } from "../ui/icons";
import { MenuHelp } from "./menu-help";

function choose(entry: Menu | undefined): void {
  go({
    ...NO_FILTER,
    preset: presetId.value,
    menu: entry?.id,
    layer: "",
    hide: "",
    sort: "",
    open: "",
    everywhere: "",
    q: entry?.mine ? myUnit.value : "",
    page: entry?.page ?? "",
    section: entry?.section ?? "",
    thread: "",
  });
}

export function Navigation() {
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    for (const chosen of element.current?.querySelectorAll("nav [aria-pressed=true]") ?? [])
      chosen.scrollIntoView({ block: "nearest", inline: "center" });
  }, [menu.value]);
  const menus = tab.value?.menus ?? [];
  const views = isPhone.value ? (["map", "list"] as const) : (["map", "both", "list"] as const);
  return (
    <div class="navigation" ref={element}>
      <nav class="tabs" aria-label={t("shell.tasks")}>
        {preset.value.tabs.map((each) => (
          <Button
            key={each.menus[0]?.id}
            kind="plain"
            icon={iconOr(each.icon, "dot")}
            pressed={each === tab.value}
            onClick={() => choose(each.menus[0])}
          >
            {inLanguage(each.title)}
          </Button>
        ))}
      </nav>
      <nav class="menus" aria-label={t("shell.menus")}>
        {menus.map((entry, index) => (
          <Fragment key={entry.id}>
            {entry.group && inLanguage(entry.group) !== inLanguage(menus[index - 1]?.group) && (
              <span class="group">{inLanguage(entry.group)}</span>
            )}
            <Button pressed={entry === menu.value} onClick={() => choose(entry)}>
              {menuTitle(entry)}
            </Button>
          </Fragment>
        ))}
      </nav>
      <MenuHelp />
      <div class="segments views">
        {views.map((each) => (
          <Button
            key={each}
            icon={each}
            label={t(`view.${each}`)}
            pressed={each === view.value}
            onClick={() => go({ view: each, open: isPhone.value ? "" : part.open.value })}
          >
            <span class="roomy">{t(`view.${each}`)}</span>
          </Button>
        ))}
      </div>
    </div>
  );
}
