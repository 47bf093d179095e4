// Makes docs/report.png, the first screen of a sample's report. Needs a build, and chromium on PATH.
import { fileURLToPath } from "node:url";
import { analyze, renderReport } from "../dist/index.js";
import { launchChromium } from "./chromium.js";

const WIDTH_PIXELS = 1080;

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const report = renderReport(await analyze("traces/bloated-uplink/ingress.pcap.gz"));

const browser = await launchChromium();
try {
  const page = await browser.newPage({ viewport: { width: WIDTH_PIXELS, height: 1000 } });
  await page.setContent(report);
  const { y, height } = await page.locator("nav").boundingBox();
  await page.screenshot({
    path: "docs/report.png",
    clip: { x: 0, y: 0, width: WIDTH_PIXELS, height: y + height },
  });
} finally {
  await browser.close();
}
