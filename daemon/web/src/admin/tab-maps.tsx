import { request } from "../core/api";
import { useAction } from "../core/hooks";
import { inLanguage, t } from "../core/i18n";
import { preset, presetId } from "../core/screens";
import { basemaps, loadBasemaps } from "../map/basemap";
import { NO_CHOICE, type TabMap, tabKey, tabMaps } from "../map/tab-map";
import { Failure, type Option, Select } from "../ui/controls";

const OPACITIES = [1, 0.8, 0.6, 0.4, 0.2];

/** The base map and opacity of each tab of the screens in use. */
export function TabMaps() {
  const action = useAction();
  const choose = (key: string, choice: TabMap) =>
    action.run(async () => {
      await request("PUT", `/api/tab-maps/${encodeURIComponent(key)}`, { body: choice });
      await loadBasemaps();
    });
  const held = basemaps.value.basemaps;
  return (
    <fieldset class="tab-maps stack" disabled={action.busy}>
      <h2>{t("maps.byTab", { preset: inLanguage(preset.value.title) ?? "" })}</h2>
      <p class="hint">{t("maps.byTabExplained")}</p>
      <Failure error={action.error} />
      {preset.value.tabs.map((tab) => {
        const key = tabKey(presetId.value, tab);
        const title = inLanguage(tab.title) ?? key;
        const choice = tabMaps.value[key] ?? NO_CHOICE;
        const maps: Option<string>[] = [["", t("maps.automatic")], ...held.map(({ id, name }) => [id, name] as const)];
        if (!maps.some(([id]) => id === choice.basemap))
          maps.push([choice.basemap, t("maps.notHere", { name: choice.basemap })]);
        return (
          <div key={key} class="tab-map">
            <b>{title}</b>
            <Select
              bare
              label={t("maps.ofTab", { tab: title })}
              options={maps}
              value={choice.basemap}
              onChange={(basemap) => choose(key, { ...choice, basemap })}
            />
            <Select
              bare
              label={t("maps.opacityOfTab", { tab: title })}
              options={[...new Set([...OPACITIES, choice.opacity])].map((each) => [
                String(each),
                t("maps.opacity", { percent: Math.round(100 * each) }),
              ])}
              value={String(choice.opacity)}
              onChange={(opacity) => choose(key, { ...choice, opacity: Number(opacity) })}
            />
          </div>
        );
      })}
    </fieldset>
  );
}
