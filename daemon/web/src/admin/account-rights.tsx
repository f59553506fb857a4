import { t } from "../core/i18n";
import { distinctLayerTitle, isOpenToAll, layerOf, layers } from "../core/layers";
import type { Rights, Role } from "../core/types";
import { Button, Check, Select } from "../ui/controls";

export const ALL_RIGHTS: Rights = { layers: null, reads: null, personal: true };

/** For the list of accounts. */
export function limitsInWords({ layers: writes, reads, personal }: Rights): string[] {
  const words = [
    reads && t("rights.readsSome", { n: reads.length }),
    writes && t("rights.writesSome", { n: writes.length }),
    !personal && t("rights.noPersonal"),
  ];
  return words.filter((each) => typeof each === "string");
}

interface LayersProps {
  limit: string;
  add: string;
  /** Null for all. */
  chosen: string[] | null;
  onChange: (chosen: string[] | null) => void;
}

function LayerLimit({ limit, add, chosen, onChange }: LayersProps) {
  const offered = layers.value.filter(({ id }) => !isOpenToAll(id) && !chosen?.includes(id));
  return (
    <>
      <Check checked={chosen !== null} onChange={(on) => onChange(on ? [] : null)}>
        {limit}
      </Check>
      {chosen && (
        <div class="box stack tight">
          <div class="row">
            {chosen.map((id) => (
              <Button key={id} icon="close" onClick={() => onChange(chosen.filter((other) => other !== id))}>
                {distinctLayerTitle(layerOf(id))}
              </Button>
            ))}
          </div>
          <Select
            bare
            label={add}
            options={[["", add], ...offered.map((layer) => [layer.id, distinctLayerTitle(layer)] as const)]}
            value=""
            onChange={(id) => id && onChange([...chosen, id])}
          />
        </div>
      )}
    </>
  );
}

export function AccountRights({
  role,
  rights,
  onChange,
}: {
  role: Role;
  rights: Rights;
  onChange: (rights: Rights) => void;
}) {
  if (role === "admin") return null;
  const { layers: writes, reads, personal } = rights;
  // What is written must be read too.
  const readsWith = (listed: string[] | null, written: string[] | null) =>
    listed && [...new Set([...listed, ...(written ?? [])])];
  return (
    <>
      <Check checked={personal} onChange={(on) => onChange({ layers: writes, reads, personal: on })}>
        {t("rights.personal")}
      </Check>
      {role === "editor" && (
        <LayerLimit
          limit={t("rights.limitWrites")}
          add={t("rights.addWrites")}
          chosen={writes}
          onChange={(chosen) => onChange({ layers: chosen, reads: readsWith(reads, chosen), personal })}
        />
      )}
      <LayerLimit
        limit={t("rights.limitReads")}
        add={t("rights.addReads")}
        chosen={reads}
        onChange={(chosen) =>
          onChange(
            reads
              ? { layers: writes?.filter((id) => chosen?.includes(id) ?? true) ?? null, reads: chosen, personal }
              : { layers: writes, reads: readsWith(chosen, writes), personal },
          )
        }
      />
      {limitsInWords(rights).length > 0 && <p class="hint">{t("rights.explain")}</p>}
    </>
  );
}
