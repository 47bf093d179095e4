// The baseline: pcap-parser only splits a file into records. Prints how many.
import { createRequire } from "node:module";

const pcapParser: { parse(path: string): NodeJS.EventEmitter } = createRequire(import.meta.url)(
  "pcap-parser",
);
let packets = 0;
pcapParser
  .parse(process.argv[2])
  .on("packet", () => packets++)
  .on("end", () => console.log(packets));
