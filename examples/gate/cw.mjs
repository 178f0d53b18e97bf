// Two-impulse CW targeting in JavaScript.
//   cwverify check --exec "node cw.mjs" --signature "r, n, t -> v0"
import { createInterface } from "node:readline";

// The departure velocity that reaches the origin after t. x is radial, y along-track, z normal.
function departure([x, y, z], n, t) {
  const u = n * t, s = Math.sin(u), c = Math.cos(u);
  const determinant = 8 * (1 - c) - 3 * u * s;
  if (Math.abs(determinant) < 1e-9 || Math.abs(s) < 1e-9) throw new Error("singular flight time");
  const [radial, along] = [-(4 - 3 * c) * x, -6 * (s - u) * x - y];
  return [
    (n * ((4 * s - 3 * u) * radial - 2 * (1 - c) * along)) / determinant,
    (n * (2 * (1 - c) * radial + s * along)) / determinant,
    (-n * c * z) / s,
  ];
}

for await (const line of createInterface({ input: process.stdin })) {
  const { r, n, t } = JSON.parse(line);
  try {
    console.log(JSON.stringify(departure(r, n, t)));
  } catch (error) {
    console.log(JSON.stringify({ error: error.message }));
  }
}
