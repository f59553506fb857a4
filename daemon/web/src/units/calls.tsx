// A call-out or a roll call is an alert that asks each member for an answer.
import { useState } from "preact/hooks";
import { giveAllClear, raise } from "../alerts/actions";
import { type Alert, alerts } from "../alerts/data";
import { WhereaboutsChip } from "../card/whereabouts";
import { ageMs, formatTime } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { CALL_ANSWERS, MEMBERS } from "../core/layers";
import { mayEdit } from "../core/session";
import type { Feature } from "../core/types";
import { knownUnits } from "../messages/data";
import { Recipients } from "../messages/recipients";
import { useItems } from "../offline/reads";
import { knowsUnit } from "../tasks/data";
import { Button, Choices, classes, Failure, Input } from "../ui/controls";
import { confirmed, Dialog, DrillBadge } from "../ui/dialog";
import { ANSWER, answerLabel, CallAnswers } from "./answer";
import { useMembers } from "./members";
import { nameKey, type Person, rollOf } from "./roll";

const CALLS = { callOut: "参集", rollCall: "点呼" };
const KINDS = Object.keys(CALLS) as (keyof typeof CALLS)[];
const ENDED_SHOWN = 3;

function NewCall({ onClose }: { onClose: () => void }) {
  const [kind, setKind] = useState<keyof typeof CALLS>("callOut");
  const [typed, setTyped] = useState<string>();
  const [to, setTo] = useState<string[]>([]);
  const action = useAction();
  const message = typed ?? t(`call.${kind}Text`);
  const send = async () => {
    await raise({ message, level: "warning", call: CALLS[kind], to: to.join("\n") || null }, null);
    onClose();
  };
  return (
    <Dialog title={t("call.new")} onClose={onClose}>
      <Choices
        label={t("call.kind")}
        options={KINDS.map((each) => [each, t(`call.${each}`)])}
        value={kind}
        onChange={setKind}
      />
      <Recipients to={to} withOwn onChange={setTo} />
      <Input label={t("message.text")} lines={3} value={message} onInput={setTyped} />
      <Failure error={action.error} />
      <Button kind="primary" icon="siren" disabled={action.busy || !message.trim()} onClick={() => action.run(send)}>
        {t("call.send")}
      </Button>
    </Dialog>
  );
}

function Answer({ call, person: { unit, name, answer } }: { call: Alert; person: Person }) {
  if (!answer) {
    const seen = call.acknowledged?.some(
      (each) => each.account === unit && (!name || nameKey(each.name) === nameKey(name)),
    );
    return <em class="tag danger">{t(seen ? "call.seenOnly" : "call.silent")}</em>;
  }
  const { answer: said, arrives } = answer.properties;
  const late = arrives && ageMs(String(arrives)) > 0;
  return (
    <>
      <em class={classes("tag", said === ANSWER.here || said === ANSWER.safe ? "safe" : "caution")}>
        {answerLabel(String(said))}
        {arrives && ` ${t(late ? "call.late" : "call.arrives", { time: formatTime(String(arrives)) })}`}
      </em>
      <WhereaboutsChip feature={{ ...answer, replication: undefined }} />
    </>
  );
}

function Call({ call, members }: { call: Alert; members: Feature[] }) {
  const { data, error } = useItems(CALL_ANSWERS, { call: call.id }, "", call.mode);
  const [chosen, choose] = useState<Person>();
  const hasMembers = (unit: string) => members.some(({ properties }) => properties.unit === unit);
  const everyone = knownUnits.value
    .map(({ name }) => name)
    .filter((unit) => unit !== call.properties.account || hasMembers(unit));
  const answers = data?.filter(({ properties }) => properties.call === call.id);
  const called = call.to.length > 0 ? call.to : everyone;
  const known = called.filter((unit) => knowsUnit(unit, MEMBERS, CALL_ANSWERS));
  const roll = answers ? rollOf(known, members, answers) : [];
  const silent = roll.filter(({ answer }) => !answer);
  const unlisted = silent.filter(({ name }) => !name).length;
  const end = async () => {
    if (await confirmed(t("alert.clearQuestion", { message: call.message }), t("call.end"))) await giveAllClear(call);
  };
  return (
    <article class="box stack tight" aria-label={call.message}>
      <b>
        <DrillBadge of={call.mode} />
        {call.message}
      </b>
      <div class="row">
        <small>{formatTime(call.issued)}</small>
        {call.unsent && <em class="tag danger">{t("alert.notSentYet")}</em>}
        {call.ended && <em class="tag">{t("call.ended")}</em>}
      </div>
      <Failure error={error} />
      {known.length < called.length && <p class="hint">{t("call.ownOnly")}</p>}
      {answers && (
        <div class="row">
          <em class={classes("tag", silent.length > unlisted && "danger")}>
            {t("call.silentCount", { n: silent.length - unlisted })}
          </em>
          {unlisted > 0 && <em class="tag danger">{t("call.silentUnits", { n: unlisted })}</em>}
          {Object.values(ANSWER).map((each) => (
            <em key={each} class="tag">
              {`${answerLabel(each)} ${roll.filter(({ answer }) => answer?.properties.answer === each).length}`}
            </em>
          ))}
        </div>
      )}
      <ul class="roll">
        {[...silent, ...roll.filter(({ answer }) => answer)].map((person) => (
          <li key={person.member ?? `${person.unit} ${person.name}`}>
            <Button class="entry" disabled={!mayEdit.value || !person.name} onClick={() => choose(person)}>
              <span>
                {person.name || t("call.noMembers")}
                <small>{person.name && !person.member ? `${person.unit} · ${t("call.notListed")}` : person.unit}</small>
              </span>
              <Answer call={call} person={person} />
            </Button>
          </li>
        ))}
      </ul>
      {!call.ended && mayEdit.value && <Button onClick={end}>{t("call.end")}</Button>}
      {chosen && (
        <Dialog title={t("call.answerFor", { name: chosen.name })} onClose={() => choose(undefined)}>
          <CallAnswers
            call={call}
            who={chosen}
            withTime
            after={String(chosen.answer?.properties.answered ?? "")}
            onAnswered={() => choose(undefined)}
          />
        </Dialog>
      )}
    </article>
  );
}

export function Calls() {
  const [calling, setCalling] = useState(false);
  const { data: members, error } = useMembers();
  const calls = alerts.value.filter(({ properties }) => properties.call);
  const shown = [...calls.filter(({ ended }) => !ended), ...calls.filter(({ ended }) => ended).slice(0, ENDED_SHOWN)];
  return (
    <>
      {mayEdit.value && (
        <Button kind="primary" icon="siren" onClick={() => setCalling(true)}>
          {t("call.new")}
        </Button>
      )}
      <Failure error={error} />
      {members && shown.map((call) => <Call key={call.id} call={call} members={members} />)}
      {calling && <NewCall onClose={() => setCalling(false)} />}
    </>
  );
}
