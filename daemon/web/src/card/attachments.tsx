import { useEffect, useMemo, useState } from "preact/hooks";
import { itemUrl, reachable } from "../core/api";
import { formatBytes } from "../core/format";
import { type Action, useAction, useGet, useLoad } from "../core/hooks";
import { t } from "../core/i18n";
import { filesArrived, status } from "../core/live";
import { mode, part } from "../core/route";
import type { Attachment, Feature, FeatureRef, Mode, Whereabouts } from "../core/types";
import { picture } from "../offline/copy/pictures";
import { editsOf, enqueue, submit } from "../offline/outbox";
import { freshness } from "../offline/reads";
import { Button, Check, Failure, FileButton, Icon, Note } from "../ui/controls";
import { confirmed, Dialog } from "../ui/dialog";
import { shrink } from "./photo";
import { whereaboutsText } from "./whereabouts";

// The box's limit. It hangs up on a larger upload, which from here looks like being out of range.
const MAX_FILE_BYTES = 512 * 1024 * 1024;

type Listed = Attachment & { replication?: Whereabouts };

export async function attach(inMode: Mode, feature: FeatureRef, files: File[]): Promise<void> {
  for (const file of files) await enqueue(inMode, feature, { kind: "attach", name: file.name, file });
}

/** `action` is the caller's, so that a form can hold its save button while a photo is being shrunk. */
export function FilePicker({ action, onFiles }: { action: Action; onFiles: (files: File[]) => Promise<void> }) {
  const [original, setOriginal] = useState(false);
  const take = (files: File[]) =>
    action.run(async () => {
      // One at a time: a decoded photo takes some 50 MB.
      for (const file of files) {
        if (file.size > MAX_FILE_BYTES)
          throw new Error(t("photo.tooLarge", { name: file.name, limit: formatBytes(MAX_FILE_BYTES) }));
        await onFiles([original ? file : await shrink(file)]);
      }
    });
  return (
    <div>
      <div class="row fill">
        <FileButton
          name="camera"
          icon="camera"
          accept="image/*"
          capture="environment"
          disabled={action.busy}
          onFiles={take}
        >
          {t("photo.take")}
        </FileButton>
        <FileButton name="files" icon="file" multiple disabled={action.busy} onFiles={take}>
          {t("photo.choose")}
        </FileButton>
      </div>
      <Check checked={original} onChange={setOriginal}>
        {t("photo.original")}
      </Check>
      <Failure error={action.error} />
    </div>
  );
}

/** A file that is still on the tablet. Until it is `saved`, nothing will send it. */
export function LocalFile({ file, name, saved }: { file: Blob; name: string; saved?: boolean }) {
  const url = useMemo(() => URL.createObjectURL(file), [name, file.size]);
  useEffect(() => () => URL.revokeObjectURL(url), [url]);
  return (
    <div class="thumbnail">
      {file.type.startsWith("image/") ? <img src={url} alt={name} /> : <Icon name="file" />}
      <small class="waiting">{t(saved ? "where.waiting" : "where.unsaved")}</small>
    </div>
  );
}

/** The address of the file's thumbnail, by way of the copy. */
function useThumbnail(url: string, file: Listed): string | undefined {
  const path = (file.thumbnail_here ?? (file.thumbnail && !reachable.value)) ? `${url}/thumbnail` : "";
  const { data } = useLoad(path, reachable.value, async () => (path ? picture({ path }) : null));
  const source = useMemo(() => (data ? URL.createObjectURL(data) : undefined), [data]);
  useEffect(() => () => source && URL.revokeObjectURL(source), [source]);
  return source;
}

function Thumbnail({ url, file }: { url: string; file: Listed }) {
  const source = useThumbnail(url, file);
  return source ? <img src={source} alt="" /> : <Icon name="file" />;
}

function Viewer({
  url,
  file,
  onRemove,
  onClose,
}: {
  url: string;
  file: Listed;
  onRemove?: () => void;
  onClose: () => void;
}) {
  const thumbnail = useThumbnail(url, file);
  const source = file.here ? url : thumbnail;
  return (
    <Dialog title={file.name} class="wide" onClose={onClose}>
      {source && file.type.startsWith("image/") && <img class="photo" src={source} alt={file.name} />}
      {!file.here && <Note tone="caution">{t(reachable.value ? "photo.notHere" : "copy.fileNotHeld")}</Note>}
      <p class="hint">
        {formatBytes(file.size)} {file.replication && `· ${whereaboutsText(file.replication)}`}
      </p>
      <div class="row fill">
        {file.here && (
          <a class="button" href={url} download={file.name}>
            <Icon name="download" />
            {t("photo.download")}
          </a>
        )}
        {onRemove && (
          <Button icon="trash" onClick={onRemove}>
            {t("common.delete")}
          </Button>
        )}
      </div>
    </Dialog>
  );
}

export function Attachments({ of, feature, editable }: { of: FeatureRef; feature: Feature; editable: boolean }) {
  const inMode = mode.value;
  const base = `${itemUrl(inMode, of)}/attachments`;
  const version = `${freshness(inMode, [of.layer])} ${filesArrived.value} ${status.value?.replication.attachments.only_here}`;
  const arrivals = useGet<{ attachments: Listed[] }>(
    feature.attachments?.length && !part.at.value && reachable.value ? base : null,
    version,
  ).data?.attachments;
  const files = (feature.attachments ?? []).map(
    (file): Listed => arrivals?.find(({ id }) => id === file.id) ?? { ...file, here: Boolean(part.at.value) },
  );
  const [viewed, view] = useState("");
  const action = useAction();
  const open = files.find(({ id }) => id === viewed);
  const remove = () =>
    action.run(async () => {
      view("");
      if (await confirmed(t("photo.removeQuestion", { name: open?.name ?? "" }), t("common.delete")))
        await submit(inMode, of, { kind: "detach", attachment: viewed });
    });
  return (
    <>
      <div class="thumbnails">
        {files.map((file) => (
          <button key={file.id} type="button" class="thumbnail" onClick={() => view(file.id)}>
            <Thumbnail url={`${base}/${file.id}`} file={file} />
            <small>{file.name}</small>
          </button>
        ))}
        {editsOf(inMode, of.layer).map(
          (edit) =>
            edit.id === of.id &&
            edit.kind === "attach" && <LocalFile key={edit.key} file={edit.file} name={edit.name} saved />,
        )}
      </div>
      {editable && <FilePicker action={action} onFiles={(chosen) => attach(inMode, of, chosen)} />}
      {open && (
        <Viewer
          url={`${base}/${open.id}`}
          file={open}
          onRemove={editable ? remove : undefined}
          onClose={() => view("")}
        />
      )}
    </>
  );
}
