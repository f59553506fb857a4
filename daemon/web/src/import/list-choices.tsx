import { useState } from "preact/hooks";
import { t } from "../core/i18n";
import { Button, Check, Choices, Input } from "../ui/controls";
import type { Report, Settings } from "./request";

interface Props {
  settings: Settings;
  report?: Report;
  /** The setting that the box asked for, if it did. */
  asked?: string;
  onChange: (changed: Partial<Settings>) => void;
}

/** What a keyed list may need a decision on. Each shows only when it does. */
export function ListChoices({ settings, report, asked, onChange }: Props) {
  const [source, setSource] = useState(settings.source);
  const isOlder = report?.warnings.some((warning) => warning.includes("--newest"));
  return (
    <>
      {(asked === "source" || settings.source || settings.accept_moved) && (
        <>
          <Input label={t("import.source")} value={source} onInput={setSource} />
          <Button disabled={source.trim() === settings.source} onClick={() => onChange({ source: source.trim() })}>
            {t("import.useSource")}
          </Button>
          <Check checked={settings.accept_moved} onChange={(accept_moved) => onChange({ accept_moved })}>
            {t("import.acceptMoved")}
          </Check>
        </>
      )}
      {(isOlder || settings.newest) && (
        <Check checked={settings.newest} onChange={(newest) => onChange({ newest })}>
          {t("import.newest")}
        </Check>
      )}
      {(report?.left || settings.left) && (
        <Choices
          label={t("import.left")}
          options={(["keep", "close", "remove"] as const).map((each) => [each, t(`import.left.${each}`)])}
          value={settings.left || "keep"}
          onChange={(left) => onChange({ left: left === "keep" ? "" : left })}
        />
      )}
    </>
  );
}
