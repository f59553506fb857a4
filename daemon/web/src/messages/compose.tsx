import { useState } from "preact/hooks";
import { attach, FilePicker, LocalFile } from "../card/attachments";
import { boxNow } from "../core/clock";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { MESSAGES } from "../core/layers";
import { adjust, mode, routeFrom } from "../core/route";
import { myName, myUnit } from "../core/session";
import { newUuid } from "../core/uuid";
import { submit } from "../offline/outbox";
import { Button, Check, Failure, Form, Input } from "../ui/controls";
import { type Thread, type, typing } from "./data";
import { Recipients } from "./recipients";

/** A reply in `thread`, or the first message of a new one. Units can be added to a thread, and not taken off it. */
export function Compose({ thread }: { thread?: Thread }) {
  const key = thread?.id ?? "new";
  const { subject = "", text = "", view, isPrivate = false } = typing.value[`${mode.value}/${key}`] ?? {};
  const [added, setAdded] = useState<string[]>([]);
  const [files, setFiles] = useState<File[]>([]);
  const action = useAction();
  const to = [...new Set([...(thread?.units ?? []), ...added])];
  const secret = thread?.isPrivate ?? isPrivate;
  const send = async () => {
    if (secret && to.length === 0) throw new Error(t("private.needsUnits"));
    const ref = { layer: MESSAGES, id: newUuid() };
    const properties = {
      thread: thread?.id ?? ref.id,
      subject: thread?.subject ?? subject.trim(),
      to: to.join("\n") || null,
      text: view ? `${text}\n#${view}` : text,
      ...(secret && { private: true }),
      account: myUnit.value,
      author: myName.value,
      // An answer follows its question, whatever the two clocks say.
      sent: new Date(Math.max(boxNow(), thread ? Date.parse(thread.last.sent) + 1 : 0)).toISOString(),
    };
    await submit(mode.value, ref, { kind: "create", properties, geometry: null });
    type(key, { subject: "", text: "", view: "", isPrivate: false });
    adjust({ thread: properties.thread });
    await attach(mode.value, ref, files);
    setFiles([]);
  };
  return (
    <Form class="box stack" onSubmit={() => action.run(send)}>
      {thread?.units.length !== 0 && <Recipients to={to} fixed={thread?.units ?? []} onChange={setAdded} />}
      {!thread && (to.length > 0 || secret) && (
        <Check checked={secret} onChange={(on) => type(key, { isPrivate: on })}>
          {t("private.mark")}
        </Check>
      )}
      {secret && <p class="hint">{t("private.explain")}</p>}
      {!thread && (
        <Input
          label={t("message.subject")}
          required
          value={subject}
          onInput={(value) => type(key, { subject: value })}
        />
      )}
      <fieldset class="field">
        <legend>{t("alert.phrases")}</legend>
        <div class="row">
          {t("message.phraseList")
            .split("|")
            .map((phrase) => (
              <Button
                key={phrase}
                onClick={() => type(key, { text: text ? `${text}\n${phrase}` : phrase, subject: subject || phrase })}
              >
                {phrase}
              </Button>
            ))}
        </div>
      </fieldset>
      <Input
        label={t("message.text")}
        required
        lines={Math.min(10, 2 + text.split("\n").length)}
        value={text}
        onInput={(value) => type(key, { text: value })}
      />
      {view && (
        <Check checked onChange={() => type(key, { view: "" })}>
          {t(routeFrom(view).open ? "message.withCard" : "message.withView")}
        </Check>
      )}
      <div class="thumbnails">
        {files.map((file) => (
          <LocalFile key={file.name + file.size} file={file} name={file.name} />
        ))}
      </div>
      <FilePicker action={action} onFiles={async (chosen) => setFiles((earlier) => [...earlier, ...chosen])} />
      <Failure error={action.error} />
      <Button submit kind="primary" icon="send" disabled={action.busy}>
        {t("message.send")}
      </Button>
    </Form>
  );
}
