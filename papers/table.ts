/** A table of docs/papers.md. `id` names the place on the page that it fills. */
export interface Table {
  id: string;
  header: string[];
  rows: (string | number)[][];
}

export function markdown({ header, rows }: Table): string {
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

/** The page with one table replaced, between `<!-- table ID -->` and the next `<!-- end -->`. */
export function withTable(page: string, table: Table): string {
  const opening = `<!-- table ${table.id} -->`;
  const from = page.indexOf(opening);
  const to = page.indexOf("<!-- end -->", from);
  if (from < 0 || to < 0) throw new Error(`the page has no place for the table ${table.id}`);
  return `${page.slice(0, from)}${opening}\n\n${markdown(table)}\n\n${page.slice(to)}`;
}

export function utilizationPercent(share: number): string {
  return (share * 100).toFixed(1);
}

export function lossPercent(share: number): string {
  return share >= 0.0005 ? (share * 100).toFixed(2) : String(Number((share * 100).toPrecision(1)));
}

export function verdict(holds: boolean): string {
  return holds ? "yes" : "**no**";
}
