import { createInterface } from "node:readline";
import { propagateHCW } from "rpo-suite";

for await (const line of createInterface({ input: process.stdin })) {
  const { r, v, n, t } = JSON.parse(line);
  console.log(JSON.stringify(propagateHCW({ position: r, velocity: v }, n, t, "RIC")));
}
