import { useState } from "preact/hooks";
import { inLanguage, t } from "../core/i18n";
import { menu, menuTitle } from "../core/screens";
import { Button } from "../ui/controls";
import { Dialog } from "../ui/dialog";
import { LinkedText } from "../ui/linked-text";

/** Nothing for a menu that has no help text. */
export function MenuHelp() {
  const [open, setOpen] = useState(false);
  const text = inLanguage(menu.value.help);
  if (!text) return null;
  return (
    <>
      <Button onClick={() => setOpen(true)}>{t("screens.help")}</Button>
      {open && (
        <Dialog title={menuTitle(menu.value)} onClose={() => setOpen(false)}>
          <p class="menu-help">
            <LinkedText text={text} />
          </p>
        </Dialog>
      )}
    </>
  );
}
