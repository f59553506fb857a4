// Case numbers on the screen, and those that two cases share.
import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { t } from "../core/i18n";
import { featureTitle, layerOf } from "../core/layers";
import { status } from "../core/live";
import { go, refText } from "../core/route";
import type { Feature, FeatureRef } from "../core/types";
import { newUuid } from "../core/uuid";
import { useHeldItems } from "../offline/reads";
import { Button, Note } from "../ui/controls";
import { CASES, caseNumber, formatCaseNumber, newCaseId } from "./case-number";

const casesByNumber = signal(new Map<number, Feature[]>());

/** For one component that is always on the screen. */
export function useCaseNumbers(): void {
  const cases = useHeldItems(CASES);
  useEffect(() => {
    const found = new Map<number, Feature[]>();
    for (const each of cases ?? []) {
      const number = caseNumber(each.id);
      found.set(number, [...(found.get(number) ?? []), each]);
    }
    casesByNumber.value = found;
  }, [cases]);
}

export function newFeatureId(layer: string): string {
  const box = status.peek();
  if (layer !== CASES || !box) return newUuid();
  const others = box.nodes.map(({ id }) => id);
  return newCaseId(box.id, others, (number) => casesByNumber.peek().has(number));
}

function namesakes({ layer, id }: FeatureRef): Feature[] {
  return layer === CASES ? (casesByNumber.value.get(caseNumber(id)) ?? []).filter((other) => other.id !== id) : [];
}

/** Nothing, for a feature that is no case. */
export function CaseNumber({ of }: { of: FeatureRef }) {
  if (of.layer !== CASES) return null;
  return (
    <>
      <span class="case-number" title={t("case.number")}>
        {formatCaseNumber(of.id)}
      </span>
      {namesakes(of).length > 0 && <em class="tag danger">{t("case.shared")}</em>}
    </>
  );
}

export function SharedNumber({ of }: { of: FeatureRef }) {
  const others = namesakes(of);
  if (others.length === 0) return null;
  return (
    <Note tone="caution" icon="warning">
      <p>{t("case.sharedAdvice")}</p>
      {others.map((other) => (
        <Button key={other.id} onClick={() => go({ open: refText({ layer: CASES, id: other.id }) })}>
          {featureTitle(layerOf(CASES), other)}
        </Button>
      ))}
    </Note>
  );
}
