// How another tablet gets on: the address as a QR code, and the one-time step that HTTPS needs.
import { useState } from "preact/hooks";
import { encode } from "uqr";
import { useGet } from "../core/hooks";
import { t } from "../core/i18n";
import { Choices, Failure, Icon, Note, Select } from "../ui/controls";
import { Page } from "./page";

interface Join {
  /** The box's own addresses that a tablet could use. */
  addresses: string[];
  https: { port: number; fingerprint: string } | null;
  http_port: number;
  /** The name that all boxes share, while this one runs its hotspot. It has the usual ports. */
  hotspot?: string;
}

function QrCode({ url }: { url: string }) {
  const { data, size } = encode(url, { ecc: "M", border: 4 });
  const path = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : ""))).join("");
  return (
    <figure class="qr">
      <svg viewBox={`0 0 ${size} ${size}`} role="img" aria-label={url} shape-rendering="crispEdges">
        <rect width={size} height={size} fill="#fff" />
        <path d={path} />
      </svg>
      <a href={url}>{url}</a>
    </figure>
  );
}

export function JoinCodes() {
  const { data, error } = useGet<Join>("/api/join");
  const [chosen, choose] = useState("");
  const [system, setSystem] = useState<"ios" | "android" | "windows">(
    /Android/.test(navigator.userAgent) ? "android" : "ios",
  );
  // The address that brought this browser here works, unless it only means "this machine".
  const isLoopback = /^(localhost|127\..*|\[::1\])$/.test(location.hostname);
  const own = (data?.addresses ?? []).map((address) => (address.includes(":") ? `[${address}]` : address));
  // The shared name comes first: only under it does a tablet keep its sign-in and its waiting edits from box to box.
  const shared = data?.hotspot ? [data.hotspot] : [];
  const hosts = [...new Set([...shared, ...(isLoopback ? [] : [location.hostname]), ...own])];
  const host = chosen || hosts[0] || location.hostname;
  const origin = (scheme: string, port: number) => {
    if (host === data?.hotspot) return `${scheme}//${host}/`;
    if (host === location.hostname && location.protocol === scheme) return `${location.origin}/`;
    return new URL(`${scheme}//${host}:${port}/`).href;
  };
  // HTTPS that is not the box's own is a proxy's. Its address is the only way in, and needs no certificate.
  if (data && !data.https && location.protocol === "https:") return <QrCode url={`${location.origin}/`} />;
  return (
    <>
      <Failure error={error} />
      {data && hosts.length === 0 && <Note tone="caution">{t("join.loopbackOnly")}</Note>}
      {hosts.length > 1 && (
        <Select label={t("join.address")} options={hosts.map((each) => [each, each])} value={host} onChange={choose} />
      )}
      {data && (
        <section class="box join">
          <div class="stack">
            <h2>{t("join.open")}</h2>
            <p>{t("join.openExplained")}</p>
          </div>
          <QrCode url={origin("http:", data.http_port)} />
        </section>
      )}
      {data && (
        <section class="box join">
          <div class="stack">
            <h2>{t("join.secure")}</h2>
            <p>{t(data.https ? "join.secureExplained" : "join.noHttps")}</p>
            {data.https && (
              <>
                <a class="button primary" href="/xics-fleet.crt">
                  <Icon name="download" />
                  {t("join.download")}
                </a>
                <Choices
                  label={t("join.install")}
                  options={[
                    ["ios", "iPad / iPhone"],
                    ["android", "Android"],
                    ["windows", "Windows"],
                  ]}
                  value={system}
                  onChange={setSystem}
                />
                <Note>{t(`join.${system}`)}</Note>
                <b>{t("join.thenOpen")}</b>
                <p class="hint">
                  {t("join.fingerprint")} <code>{data.https.fingerprint}</code>
                </p>
              </>
            )}
          </div>
          {data.https && <QrCode url={origin("https:", data.https.port)} />}
        </section>
      )}
    </>
  );
}

export function JoinPage() {
  return (
    <Page title={t("join.title")}>
      <JoinCodes />
    </Page>
  );
}
