import { useState } from "preact/hooks";
import { download, FILE_TIMEOUT_MS, request, withQuery } from "../core/api";
import { useAction } from "../core/hooks";
import { t } from "../core/i18n";
import { status } from "../core/live";
import { nodeWords } from "../core/node-words";
import { Button, Failure, FileButton, Note, Select } from "../ui/controls";

interface Unpacked {
  new_revisions: number;
  new_files: number;
  complete: boolean;
  warnings?: string[];
}

export function Bundles() {
  const [recipient, setRecipient] = useState("");
  const [unpacked, setUnpacked] = useState<Unpacked | null>(null);
  const packing = useAction();
  const unpacking = useAction();
  const box = status.value;
  const others = box?.nodes.filter((node) => !node.revoked && node.name !== box.name) ?? [];
  const unpack = async (file: File) => {
    setUnpacked(null);
    setUnpacked(await request<Unpacked>("POST", "/api/bundle", { body: file, timeoutMs: FILE_TIMEOUT_MS }));
  };
  return (
    <>
      <p class="hint">{t("bundles.explain")}</p>
      <section class="box stack">
        <h2>{t("bundles.pack")}</h2>
        <Select
          label={t("bundles.for")}
          options={[["", t("bundles.anyone")], ...others.map(({ name }) => [name, name] as const)]}
          value={recipient}
          onChange={setRecipient}
        />
        <Button
          kind="primary"
          icon="download"
          disabled={packing.busy}
          onClick={() => packing.run(() => download(withQuery("/api/bundle", { for: recipient }), "bundle.xics"))}
        >
          {t("export.save")}
        </Button>
        {packing.busy && <progress />}
        <Failure error={packing.error} />
      </section>
      <section class="box stack">
        <h2>{t("bundles.unpack")}</h2>
        <FileButton
          name="bundle"
          kind="primary"
          icon="upload"
          disabled={unpacking.busy}
          onFiles={([file]) => file && unpacking.run(() => unpack(file))}
        >
          {t("import.choose")}
        </FileButton>
        {unpacking.busy && <progress />}
        <Failure error={unpacking.error} />
        {unpacked && (
          <Note tone={unpacked.complete ? "safe" : "caution"}>
            {t("bundles.report", { edits: unpacked.new_revisions, files: unpacked.new_files })}
            {!unpacked.complete && <p>{t("bundles.cutShort")}</p>}
            {unpacked.warnings?.map((warning) => (
              <p key={warning}>{nodeWords(warning)}</p>
            ))}
          </Note>
        )}
      </section>
    </>
  );
}
