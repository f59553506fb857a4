import { t } from "../core/i18n";
import { myUnit } from "../core/session";
import { Button } from "../ui/controls";
import { useUnits } from "./data";

interface Props {
  /** Empty for every unit. */
  to: string[];
  /** Units that cannot be taken off. */
  fixed?: string[];
  /** Offers this tablet's own unit too. */
  withOwn?: boolean;
  onChange: (to: string[]) => void;
}

export function Recipients({ to, fixed = [], withOwn, onChange }: Props) {
  const offered = useUnits().filter(({ name }) => withOwn || name !== myUnit.value);
  return (
    <fieldset class="field">
      <legend>{t("message.to")}</legend>
      <div class="row">
        <Button pressed={to.length === 0} disabled={fixed.length > 0} onClick={() => onChange([])}>
          {t("message.everyone")}
        </Button>
        {offered.map(({ name }) => (
          <Button
            key={name}
            pressed={to.includes(name)}
            onClick={() => onChange(to.includes(name) ? to.filter((other) => other !== name) : [...to, name])}
          >
            {name}
          </Button>
        ))}
      </div>
    </fieldset>
  );
}
