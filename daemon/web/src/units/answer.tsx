// Answering a call-out or a roll call. Each answer is a feature of its own, so none can overwrite another.
import { useState } from "preact/hooks";
import { boxNow } from "../core/clock";
import { formatDuration, fromLocalInput, MINUTE } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { CALL_ANSWERS, choiceLabel, fieldOf, layerOf } from "../core/layers";
import type { Mode } from "../core/types";
import { newUuid } from "../core/uuid";
import { submit } from "../offline/outbox";
import { Button, Failure, Input } from "../ui/controls";

export const ANSWER = { here: "到着済", coming: "向かっている", cannot: "参集できない", safe: "無事" };
const MINUTES_AWAY = [15, 30, 60, 120, 240];

export function answerLabel(answer: string): string {
  return choiceLabel(fieldOf(layerOf(CALL_ANSWERS), "answer"), answer);
}

interface Props {
  call: { mode: Mode; id: string };
  /** `member` is left out for someone who answers under the name that they signed in with. */
  who: { unit: string; name: string; member?: string };
  /** The time of the answer that this one corrects. */
  after?: string;
  /** Also takes a typed time, for which an interruption has no room. */
  withTime?: boolean;
  onAnswered: () => void;
}

export function CallAnswers({ call, who, after, withTime, onAnswered }: Props) {
  const [time, setTime] = useState("");
  const action = useAction();
  const give = (answer: string, arrives?: () => string | null) => () =>
    action.run(async () => {
      const properties = {
        call: call.id,
        unit: who.unit,
        name: who.name,
        member: who.member ?? null,
        answer,
        arrives: arrives?.() ?? null,
        // A correction follows what it corrects, whatever the two clocks say.
        answered: new Date(Math.max(boxNow(), after ? Date.parse(after) + 1 : 0)).toISOString(),
      };
      await submit(call.mode, { layer: CALL_ANSWERS, id: newUuid() }, { kind: "create", properties, geometry: null });
      onAnswered();
    });
  return (
    <fieldset class="stack tight" disabled={action.busy}>
      <div class="row fill">
        {[ANSWER.here, ANSWER.safe, ANSWER.cannot].map((answer) => (
          <Button key={answer} onClick={give(answer)}>
            {answerLabel(answer)}
          </Button>
        ))}
      </div>
      <span>{t("call.comingIn")}</span>
      <div class="row fill task-answers">
        {MINUTES_AWAY.map((minutes) => (
          <Button
            key={minutes}
            onClick={give(ANSWER.coming, () => new Date(boxNow() + minutes * MINUTE).toISOString())}
          >
            {formatDuration(minutes * MINUTE)}
          </Button>
        ))}
      </div>
      {withTime && <Input label={t("call.comingAt")} type="datetime-local" value={time} onInput={setTime} />}
      {time && (
        <Button kind="primary" onClick={give(ANSWER.coming, () => fromLocalInput(time))}>
          {answerLabel(ANSWER.coming)}
        </Button>
      )}
      <Failure error={action.error} />
    </fieldset>
  );
}
