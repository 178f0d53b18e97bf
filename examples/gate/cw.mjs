// Two-impulse CW targeting in JavaScript.
//   cwverify check cw.mjs

// The departure velocity that reaches the origin after t. x is radial, y along-track, z normal.
export function departure([x, y, z], n, t) {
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
