import embed, { type Result } from "vega-embed";
import type { TopLevelSpec } from "vega-lite";
import { dataOf } from "./dom.js";
import { theme } from "./theme.js";

class Plot {
  private readonly spec: TopLevelSpec;
  private drawn: Result | null = null;
  private width = 0;

  constructor(readonly container: HTMLElement) {
    this.spec = dataOf(container);
  }

  /** Draws it once it has a width, which a folded plot lacks, and follows that width afterwards. */
  async fit(): Promise<void> {
    const width = this.container.clientWidth;
    if (width === 0 || width === this.width || !this.container.checkVisibility()) return;
    this.width = width;
    if (this.drawn) {
      await this.drawn.view.width(width).runAsync();
      return;
    }
    this.drawn = await embed(this.container, this.spec, {
      mode: "vega-lite",
      config: theme(width),

      renderer: "svg",
      // Interprets expressions, as the page's security policy allows no eval.
      ast: true,
      actions: false,
      defaultStyle: false,
      tooltip: { disableDefaultStyle: true },
    });
    this.container.dataset.drawn = "";
  }
}

/** One plot at a time, from the top, so that the page answers to the reader meanwhile. */
export function drawPlots(containers: HTMLElement[]): void {
  const plots = containers.map((container) => new Plot(container));
  let queue = Promise.resolve();
  const fitAll = () => {
    for (const plot of plots) {
      queue = queue
        .then(() => plot.fit())
        .catch(reportError)
        .then(() => new Promise((resume) => setTimeout(resume)));
    }
  };
  new ResizeObserver(fitAll).observe(document.body);
}
