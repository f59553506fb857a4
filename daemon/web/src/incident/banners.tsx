import { t } from "../core/i18n";
import { go } from "../core/route";
import { Icon } from "../ui/controls";
import { openIncidents, useLateEdits } from "./data";

/** Decisions that are waiting for a person. */
export function IncidentBanners() {
  const late = useLateEdits().count;
  const banner = (text: string, page: string) => (
    <button type="button" class="banner caution" onClick={() => go({ page, section: "" })}>
      <Icon name="flag" />
      {text}
    </button>
  );
  return (
    <div class="warnings" aria-live="polite">
      {openIncidents.value.length > 1 &&
        banner(t("incident.severalBanner", { n: openIncidents.value.length }), "incident")}
      {late > 0 && banner(t("late.banner", { n: late }), "conflicts")}
    </div>
  );
}
