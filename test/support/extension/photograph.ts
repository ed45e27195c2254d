import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { SAMPLE_PAGES, SAMPLE_SITES } from "../../../cli/server/samples.ts";
import { extensionZip } from "../../../extension/bundle.ts";
import { installExtension, press } from "./chromium.ts";

const COMMAND = fileURLToPath(new URL("../../../cli/reweb.js", import.meta.url));

/** Rewebs a sample page on a running demo, and takes the popup's picture. */
export async function photographPopup(server: string, dataFolder: string, path: string): Promise<void> {
  const sample = SAMPLE_PAGES.find(({ sharers }) => sharers.length === 3);
  const reader = SAMPLE_SITES.find(({ name }) => !sample?.sharers.some(({ site }) => site === name));
  if (!sample || !reader) throw new Error("The samples need a page that three of their sites share.");
  const env = { PATH: process.env.PATH, HOME: process.env.HOME, REWEB_DATA_DIR: dataFolder };
  const key = execFileSync(process.execPath, [COMMAND, "admin", "add-site", reader.name], { env, stdio: "pipe" });

  const extension = await installExtension(await extensionZip({ browser: "chrome", server }));
  try {
    await extension.connect(key.toString().trim());
    await extension.setup.getByText("You reweb as").waitFor();
    // Sample pages do not exist, so this one is handed over as the context menu does it.
    const page = { url: sample.url, title: sample.title, selection: "" };
    await extension.setup.evaluate((page) => chrome.storage.session.set({ sample: page }), page);
    const popup = await extension.visit(new URL("popup.html?page=sample", extension.setup.url()).href);
    await popup.getByText("4 rewebs").waitFor();
    await popup.getByLabel("Note").fill("No mortar at all, and it outlasts the farm.");
    await popup.getByLabel("Tags").fill(sample.tags.join(", "));
    await press(popup, "Save");
    await popup.getByText("Saved", { exact: true }).waitFor();
    await popup.locator("body").screenshot({ path });
  } finally {
    await extension.close();
  }
}
