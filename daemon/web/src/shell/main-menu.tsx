import { discardAllDrafts, draft, draftsAside } from "../card/draft";
import { useAction } from "../core/hooks";
import { inLanguage, language, t } from "../core/i18n";
import { choiceLabel, choiceValue, DEVICES, fieldOf, layerOf } from "../core/layers";
import { NIGHT_CHOICES, nightChoice } from "../core/night";
import { go, mode, NO_FILTER, type Route } from "../core/route";
import { givenPreset, isPhone, preferredPreset, presetId } from "../core/screens";
import { isAdmin, session, signOut } from "../core/session";
import { locales, presets } from "../core/settings";
import { agency, canLocate, sharePosition } from "../map/position";
import { unsent } from "../offline/outbox";
import { Button, Check, Choices, Failure, Select } from "../ui/controls";
import { confirmed, Dialog } from "../ui/dialog";
import type { IconName } from "../ui/icons";
import { showTimeSlider } from "./time-slider";

export function LanguageChoice() {
  const options = Object.entries(locales.value).map(([code, words]) => [code, words.language ?? code] as const);
  return (
    <Choices
      label="言語 / Language"
      options={options.sort(([a], [b]) => Number(b === "ja") - Number(a === "ja"))}
      value={language.value}
      onChange={(code) => (language.value = code)}
    />
  );
}

export function ModeChoice() {
  const options = (["live", "drill"] as const).map((each) => [each, t(`mode.${each}`)] as const);
  return (
    <Choices
      label={t("mode.title")}
      options={options}
      value={mode.value}
      onChange={(next) => go({ ...NO_FILTER, mode: next, open: "", at: "", thread: "" })}
    />
  );
}

export function MainMenu({ onClose }: { onClose: () => void }) {
  const action = useAction();
  const link = (icon: IconName, text: string, to: Partial<Route>, also?: () => void) => {
    const follow = () => {
      onClose();
      go(to);
      also?.();
    };
    return (
      <Button icon={icon} onClick={follow}>
        {text}
      </Button>
    );
  };
  const leave = async () => {
    // They would be sent under the next person's name, or never.
    if (unsent.value.length > 0) throw new Error(t("signIn.editsWaiting"));
    const unsaved = draft.value !== null || draftsAside.value.length > 0;
    if (unsaved && !(await confirmed(t("form.discardQuestion"), t("form.discard")))) return;
    await signOut();
    discardAllDrafts();
  };
  const choosePreset = (id: string) => {
    preferredPreset.value = id;
    go({ ...NO_FILTER, preset: id, menu: "", layer: "", sort: "" });
  };
  const agencies = fieldOf(layerOf(DEVICES), "agency");
  const who = session.value;
  return (
    <Dialog title={t("shell.menu")} onClose={onClose}>
      <p class="hint">{who && `${who.name} · ${who.account} · ${t(`role.${who.role}`)}`}</p>
      <div class="tiles">
        {link("task", t("tasks.title"), { page: "tasks", section: "", thread: "" })}
        {link("message", t("message.title"), { page: "messages", thread: "" })}
        {link("board", t("board.title"), { page: "whiteboards" })}
        {link("gauge", t("briefing.title"), { page: "briefing", section: "" })}
        {!isPhone.value && link("both", t("wall.title"), { page: "wall" })}
        {link("flag", t("incident.title"), { page: "incident", section: "" })}
        {link("conflict", t("conflict.queue"), { page: "conflicts" })}
        {link("clock", t("past.title"), { page: "" }, showTimeSlider)}
        {link("print", t("print.title"), { page: "print" })}
        {link("tablet", t("join.title"), { page: "join" })}
        {isAdmin.value && link("settings", t("admin.title"), { page: "admin" })}
        <Button icon="exit" onClick={() => action.run(leave)}>
          {t("signIn.signOut")}
        </Button>
      </div>
      <Failure error={action.error} />
      <Choices
        label={t("night.title")}
        options={NIGHT_CHOICES.map((choice) => [choice, t(`night.${choice}`)])}
        value={nightChoice.value}
        onChange={(choice) => (nightChoice.value = choice)}
      />
      {!draft.value && <ModeChoice />}
      <LanguageChoice />
      <Choices
        label={t("shell.preset")}
        options={Object.entries(presets.value).map(([id, { title }]) => [id, inLanguage(title) ?? id])}
        value={presetId.value}
        disabled={givenPreset.value !== undefined}
        note={givenPreset.value && <small> {t("screens.given")}</small>}
        onChange={choosePreset}
      />
      <Select
        label={t("position.agency")}
        options={[
          ["", t("common.unset")],
          ...(agencies?.choices ?? []).map(choiceValue).map((value) => [value, choiceLabel(agencies, value)] as const),
        ]}
        value={agency.value}
        onChange={(value) => (agency.value = value)}
      />
      {canLocate && (
        <Check checked={sharePosition.value} onChange={(on) => (sharePosition.value = on)}>
          {t("position.share")}
        </Check>
      )}
    </Dialog>
  );
}
