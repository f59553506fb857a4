import { useState } from "preact/hooks";
import { t } from "../core/i18n";
import type { Layer } from "../core/types";
import { Button, Choices, Icon } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { type ColourRule, colourRules, ownColours, TINTS, type Tint } from "./colours";
import { ConditionForm, describeCondition } from "./filter";

export function ColourRules({ layer, onClose }: { layer: Layer; onClose: () => void }) {
  const [tint, setTint] = useState<Tint>("danger");
  const rules = colourRules(layer);
  const keep = (next: ColourRule[]) => (ownColours.value = { ...ownColours.value, [layer.id]: next });
  return (
    <Dialog title={t("colours.title")} onClose={onClose}>
      <p class="hint">{t("colours.hint")}</p>
      <div class="row">
        {rules.map((rule) => {
          const text = describeCondition(layer, rule[0]);
          return (
            <Button
              key={text}
              class={`tinted ${rule[1]}`}
              label={t("colours.remove", { text })}
              onClick={() => keep(rules.filter((other) => other !== rule))}
            >
              {text}
              <Icon name="close" />
            </Button>
          );
        })}
      </div>
      <Choices
        label={t("colours.colour")}
        options={TINTS.map((each) => [each, t(`colours.${each}`)])}
        value={tint}
        onChange={setTint}
      />
      <ConditionForm
        layer={layer}
        verb={t("colours.add")}
        onApply={(condition) => keep([[condition, tint], ...rules])}
      />
    </Dialog>
  );
}
