import { formatNumber } from "../core/format";
import { t, translate } from "../core/i18n";
import type { Figure } from "./situation";

function FigureTile({ name, figure: { value, before, unset, twins } }: { name: string; figure: Figure }) {
  const change = value !== null && before !== null ? value - before : null;
  return (
    <div class="figure-tile">
      <dt>{translate(`figure.${name}`) ?? name}</dt>
      <dd>
        {value === null ? <b class="unknown">{t("summary.unknown")}</b> : <b>{formatNumber(value)}</b>}
        {change !== null && (
          <span>{`${change > 0 ? "+" : change < 0 ? "−" : "±"}${formatNumber(Math.abs(change))}`}</span>
        )}
        {unset > 0 && <small>{t("summary.unset", { n: unset })}</small>}
        {twins && <small>{t("summary.twins", { n: twins })}</small>}
      </dd>
    </div>
  );
}

export function Figures({ figures }: { figures: Record<string, Figure> }) {
  return (
    <dl class="figure-tiles">
      {Object.entries(figures).map(([name, figure]) => (
        <FigureTile key={name} name={name} figure={figure} />
      ))}
    </dl>
  );
}
