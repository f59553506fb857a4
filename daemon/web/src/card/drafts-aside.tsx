import { t } from "../core/i18n";
import { featureTitle, layerOf, layerTitle } from "../core/layers";
import { adjust } from "../core/route";
import { Icon } from "../ui/controls";
import { DrillBadge } from "../ui/dialog";
import { type Draft, draftsAside, openDraft } from "./draft";

export function draftTitle({ layer, seen }: Draft): string {
  return seen ? featureTitle(layerOf(layer), seen) : t("form.add", { layer: layerTitle(layerOf(layer)) });
}

/** A form that Back closed stays in sight until it is saved or discarded, so that nobody takes it for saved. */
export function DraftsAside() {
  const resume = (aside: Draft) => {
    adjust({ mode: aside.mode, at: "", open: "" });
    openDraft(aside);
  };
  return (
    <div class="drafts-aside">
      {draftsAside.value.map((aside) => (
        <button key={aside.id} type="button" class="banner" onClick={() => resume(aside)}>
          <Icon name="edit" />
          <DrillBadge of={aside.mode} />
          {t("form.aside", { title: draftTitle(aside) })}
        </button>
      ))}
    </div>
  );
}
