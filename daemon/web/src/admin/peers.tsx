import { useState } from "preact/hooks";
import { request } from "../core/api";
import { useAction, useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { status } from "../core/live";
import { PeerList } from "../shell/sync";
import { Button, Check, Failure, Form, Input } from "../ui/controls";
import { confirmed } from "../ui/dialog";

interface Dialled {
  address: string;
  metered: boolean;
  configured: boolean;
}

export function Peers() {
  const action = useAction();
  const { data, error } = useGet<{ peers: Dialled[] }>("/api/peers", action.done);
  const [address, setAddress] = useState("");
  const [metered, setMetered] = useState(false);
  const add = async () => {
    await request("POST", "/api/peers", { body: { address: address.normalize("NFKC").trim(), metered } });
    setAddress("");
  };
  const remove = async (peer: Dialled) => {
    if (await confirmed(t("peers.removeQuestion", { address: peer.address }), t("common.delete")))
      await request("DELETE", `/api/peers/${encodeURIComponent(peer.address)}`);
  };
  return (
    <>
      <section class="box stack tight">
        <h2>{t("sync.neighbours")}</h2>
        {status.value && <PeerList box={status.value} />}
      </section>
      <Form class="box stack" onSubmit={() => action.run(add)}>
        <h2>{t("peers.dialled")}</h2>
        <ul class="rows">
          {data?.peers.map((peer) => (
            <li key={peer.address}>
              <span>
                <b>{peer.address}</b>
                <small>
                  {[peer.metered && t("peers.metered"), peer.configured && t("peers.configured")]
                    .filter(Boolean)
                    .join(" · ")}
                </small>
              </span>
              {!peer.configured && (
                <Button
                  icon="trash"
                  label={t("peers.remove", { address: peer.address })}
                  onClick={() => action.run(() => remove(peer))}
                />
              )}
            </li>
          ))}
        </ul>
        <Input
          label={t("peers.address")}
          required
          placeholder="192.168.10.2:7420"
          value={address}
          onInput={setAddress}
        />
        <Check checked={metered} onChange={setMetered}>
          {t("peers.metered")}
        </Check>
        <Failure error={action.error || error} />
        <Button submit kind="primary" icon="add" disabled={action.busy}>
          {t("peers.add")}
        </Button>
      </Form>
    </>
  );
}
