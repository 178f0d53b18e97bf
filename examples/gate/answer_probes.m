% Answers the gate's probes in Octave.
%   cwverify check --exec "octave-cli --quiet --no-history answer_probes.m" --signature "n, t -> stm"
while ischar(line = fgetl(stdin))
  call = jsondecode(line);
  rows_first = cw_stm(call.n, call.t).';
  printf("[%s]\n", sprintf("%.17g,", rows_first)(1:end - 1));
end
