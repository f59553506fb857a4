// Enrols the box. A new fleet is joined like any other, with the key file in hand: that proves that it was saved.
import { useState } from "preact/hooks";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { Button, Choices, Failure, FileButton, Form, Input, Note } from "../ui/controls";
import { confirmed } from "../ui/dialog";
import { type Box, enrol, fetchFleetKey, readFleetKey } from "./requests";

export type Way = "new" | "join";

function saveKey(key: string): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([key], { type: "application/octet-stream" }));
  link.download = "fleet.key";
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function FleetForm({ box, onDone }: { box: Box; onDone: (way: Way) => void }) {
  const [way, setWay] = useState<Way | null>(null);
  const [name, setName] = useState(box.enrolled ? box.name : "");
  const [made, setMade] = useState("");
  const [chosen, setChosen] = useState<{ key: string; file: string } | null>(null);
  const action = useAction();
  const keyOnBox = box.enrolled && box.key_on_box;
  const download = async () => {
    // The same key each time, so that all the saved copies are alike.
    const key = made || (await fetchFleetKey());
    setMade(key);
    saveKey(key);
  };
  const choose = async (file: File) => {
    setChosen(null);
    const key = await readFleetKey(file);
    if (way === "new" && key !== made) throw new Error(t("fleet.notThatKey"));
    setChosen({ key, file: file.name });
  };
  const submit = async () => {
    if (!way || !chosen) throw new Error(t("fleet.chooseFirst"));
    const staysInFleet = keyOnBox && way === "new";
    if (box.enrolled && !staysInFleet && !(await confirmed(t("fleet.moveQuestion"), t("fleet.enrol")))) return;
    await enrol(chosen.key, name.trim());
    onDone(way);
  };
  const pick = (next: Way) => {
    setWay(next);
    setChosen(null);
  };
  return (
    <Form onSubmit={() => action.run(submit)}>
      <p>{t("fleet.explain")}</p>
      {keyOnBox && <Note tone="caution">{t("fleet.keyOnBox")}</Note>}
      <Choices
        label={t("fleet.way")}
        options={[
          ["new", t(keyOnBox ? "fleet.takeKey" : "fleet.new")],
          ["join", t("fleet.join")],
        ]}
        value={way}
        onChange={pick}
      />
      {way && (
        <>
          {location.protocol !== "https:" && <Note tone="caution">{t("fleet.plainHttp")}</Note>}
          <Input
            label={t("fleet.boxName")}
            required
            pattern=".*\S.*"
            placeholder={t("fleet.boxNameHint")}
            value={name}
            onInput={setName}
          />
          {way === "new" && (
            <Button icon="download" disabled={action.busy} onClick={() => action.run(download)}>
              {t("fleet.download")}
            </Button>
          )}
          <p class="hint">{t(way === "new" ? "fleet.keepIt" : "fleet.bringIt")}</p>
          <FileButton
            name="fleet-key"
            icon="upload"
            disabled={action.busy || (way === "new" && !made)}
            onFiles={([file]) => file && action.run(() => choose(file))}
          >
            {t("fleet.choose")}
          </FileButton>
          {chosen && <Note tone="safe">{t("fleet.chosen", { name: chosen.file })}</Note>}
          <Failure error={action.error} />
          {action.busy && <progress aria-label={t("fleet.enrol")} />}
          <Button submit kind="primary" disabled={action.busy || !chosen}>
            {t("fleet.enrol")}
          </Button>
        </>
      )}
    </Form>
  );
}
