// The steps that make a box ready, in order. Each can be left, and is here to come back to.
import { useState } from "preact/hooks";
import { useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { go } from "../core/route";
import { stored } from "../core/stored";
import { FleetForm } from "../setup/fleet-form";
import { type Box, setupStep } from "../setup/requests";
import { JoinCodes } from "../shell/join";
import { Button, Choices, Failure, Note } from "../ui/controls";
import { Accounts } from "./accounts";
import { Maps } from "./maps";

function Fleet() {
  const [changing, change] = useState(false);
  const [enrolments, setEnrolments] = useState(0);
  const { data: box, error } = useLoad("", enrolments, () => setupStep<Box>("box"));
  if (!box?.enrolled) return <Failure error={error} />;
  const enrolled = () => {
    change(false);
    setEnrolments(enrolments + 1);
  };
  return (
    <section class="box stack">
      <p>{t("fleet.member", { name: box.name, fleet: box.fleet })}</p>
      {!box.key_on_box && <Note tone="safe">{t("fleet.keyNotOnBox")}</Note>}
      {changing || box.key_on_box ? (
        <FleetForm box={box} onDone={enrolled} />
      ) : (
        <Button onClick={() => change(true)}>{t("fleet.change")}</Button>
      )}
    </section>
  );
}

function Units() {
  return (
    <>
      <p>{t("setup.unitsExplained")}</p>
      <Accounts />
    </>
  );
}

const STEPS = { fleet: Fleet, units: Units, map: Maps, tablet: JoinCodes };
const NAMES = Object.keys(STEPS) as (keyof typeof STEPS)[];
const reached = stored<keyof typeof STEPS>("setup-step", "units");

export function Setup() {
  const current = NAMES.find((name) => name === reached.value) ?? "units";
  const next = NAMES[NAMES.indexOf(current) + 1];
  const Step = STEPS[current];
  const goOn = () => {
    if (next) reached.value = next;
    else go({ page: "", section: "" });
  };
  return (
    <>
      <Choices
        label={t("setup.steps")}
        options={NAMES.map((name, index) => [name, `${index + 1}. ${t(`setup.step.${name}`)}`])}
        value={current}
        onChange={(name) => (reached.value = name)}
      />
      <Step />
      <Button onClick={goOn}>
        {next ? t("setup.nextStep", { step: t(`setup.step.${next}`) }) : t("setup.finish")}
      </Button>
    </>
  );
}
