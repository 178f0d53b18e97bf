% Fills in a sheet of probes, in MATLAB or Octave.
%   cwverify probes --signature "n, t -> stm" > probes.csv
%   (run this script)
%   cwverify check answers.csv --signature "n, t -> stm"
rows = strsplit(strtrim(fileread('probes.csv')), newline);
answers = fopen('answers.csv', 'w');
fprintf(answers, '%s\n', strtrim(rows{1}));
for k = 2:numel(rows)
  cells = strsplit(rows{k}, ',');
  phi = cw_stm(str2double(cells{2}), str2double(cells{3}));
  fprintf(answers, '%s,%s,%s%s\n', cells{1:3}, sprintf(',%.17g', phi.'));
end
fclose(answers);
