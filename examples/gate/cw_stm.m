function phi = cw_stm(n, t)
  % CW's transition matrix, for MATLAB and Octave. x is radial, y along-track and z normal.
  A = [zeros(3), eye(3); diag([3 * n^2, 0, -n^2]), [0, 2 * n, 0; -2 * n, 0, 0; 0, 0, 0]];
  phi = expm(A * t);
end
