import { useState } from "preact/hooks";
import { request } from "../core/api";
import { formatTime, fromLocalInput } from "../core/format";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { refreshStatus, status } from "../core/live";
import { Button, Failure, Form, Input } from "../ui/controls";
import { toast } from "../ui/toast";

export function Time() {
  const [typed, setTyped] = useState("");
  const action = useAction();
  const set = (time: string | null) =>
    action.run(async () => {
      await request(time ? "PUT" : "DELETE", "/api/time", { body: time ? { time } : undefined });
      refreshStatus();
      toast(t("time.set"));
    });
  return (
    <Form class="box stack" onSubmit={() => fromLocalInput(typed) && set(fromLocalInput(typed))}>
      <p class="hint">{t("time.explain")}</p>
      <dl class="facts">
        <div>
          <dt>{t("sync.clock")}</dt>
          <dd>{status.value && formatTime(status.value.time, true)}</dd>
        </div>
        <div>
          <dt>{t("time.tablet")}</dt>
          <dd>{formatTime(Date.now(), true)}</dd>
        </div>
      </dl>
      <Button kind="primary" icon="tablet" onClick={() => set(new Date().toISOString())}>
        {t("time.fromTablet")}
      </Button>
      <Input label={t("time.typed")} type="datetime-local" required value={typed} onInput={setTyped} />
      <div class="row fill">
        <Button submit>{t("time.fromTyped")}</Button>
        <Button disabled={status.value?.clock.source === "system"} onClick={() => set(null)}>
          {t("time.fromSystem")}
        </Button>
      </div>
      <Failure error={action.error} />
    </Form>
  );
}
