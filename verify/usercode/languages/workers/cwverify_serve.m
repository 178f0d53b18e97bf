function cwverify_serve(post, file, name, outputs)
  % Serves one function to the gate, in MATLAB or Octave. A request is a file in the folder `post`,
  % with a cell array of arguments on each line. Each reply is a marked line of JSON.
  warning('off', 'all');
  set(0, 'DefaultFigureVisible', 'off');
  addpath(pwd, post);
  [folder, stem] = fileparts(file);
  cd(folder);  % so that no function of the same name stands in for it
  try
    subject = str2func(name);
    if strcmp(name, 'cwverify_local')
      subject = subject();
    else
      nargin(name);  % parses the file
    end
  catch failure
    said = ['loading it raised ' described(failure, stem) '. Mend that.'];
    send(['{"unloadable": ' quoted(said) '}']);
    return
  end
  send('{}');
  request = fullfile(post, 'request');
  while true
    handle = fopen(request, 'r');
    if handle < 0
      pause(0.002);
      continue
    end
    calls = strsplit(strtrim(fread(handle, [1, Inf], '*char')), newline);
    fclose(handle);
    delete(request);
    for k = 1:numel(calls)
      send(answer(subject, eval(calls{k}), outputs, stem));
    end
  end
end

function send(text)
  fprintf('\ncwverify-reply %s\n', text);
  if exist('OCTAVE_VERSION', 'builtin')
    fflush(stdout);
  end
end

function text = answer(subject, values, outputs, stem)
  results = cell(1, outputs);
  try
    [results{:}] = subject(values{:});
    parts = strjoin(cellfun(@encoded, results, 'UniformOutput', false), ',');
    if outputs == 1
      text = ['{"value": ' parts '}'];
    else
      text = ['{"value": [' parts '], "extras": true}'];
    end
  catch failure
    % The language's own errors are faults in the code. Those that the code asks for are refusals.
    own = ~isempty(regexp(failure.identifier, '^(MATLAB|Octave):', 'once'));
    asked = ~isempty(regexpi(failure.identifier, 'assert|validat|expected|input-?arg', 'once'));
    said = quoted(described(failure, stem));
    text = ['{"error": ' said ', "crashed": ' mat2str(own && ~asked) '}'];
  end
end

function text = described(failure, stem)
  text = strrep(strtok(failure.message(1:min(end, 200)), newline), 'cwverify_local', stem);
  for k = 1:numel(failure.stack)
    [~, file] = fileparts(failure.stack(k).file);
    if any(strcmp(file, {stem, 'cwverify_local'})) && failure.stack(k).line > 0
      text = sprintf('%s (%s.m, line %d)', text, stem, failure.stack(k).line);
      return
    end
  end
end

function text = quoted(words)
  words(words < 32 | words > 126) = ' ';
  text = ['"' regexprep(strtrim(regexprep(words, ' +', ' ')), '(["\\])', '\\$1') '"'];
end

function text = encoded(value)
  if isa(value, 'ss')
    text = fields({'A', 'B'}, {value.A, value.B});
  elseif isstruct(value) && isscalar(value)
    text = fields(fieldnames(value), struct2cell(value));
  elseif iscell(value)
    text = fields(arrayfun(@(k) sprintf('{%d}', k), 1:numel(value), 'UniformOutput', false), value);
  elseif ~isnumeric(value) || ndims(value) > 3 || any(imag(value(:)))
    text = quoted(['a ' class(value) ' that is no real matrix']);
  elseif isempty(value)
    text = 'null';
  elseif ndims(value) == 3
    pages = arrayfun(@(k) encoded(value(:, :, k)), 1:size(value, 3), 'UniformOutput', false);
    text = ['[' strjoin(pages, ',') ']'];
  elseif isscalar(value)
    text = numbers('%.17e', value);
  else
    rows = numbers(['[' repmat('%.17e,', 1, size(value, 2) - 1) '%.17e],'], value.');
    text = ['[' rows(1:end - 1) ']'];
  end
end

function text = numbers(layout, value)
  text = strrep(sprintf(layout, full(double(real(value)))), 'Inf', 'Infinity');
end

function text = fields(names, values)
  pairs = cell(1, numel(names));
  for k = 1:numel(names)
    pairs{k} = [quoted(names{k}) ':' encoded(values{k})];
  end
  text = ['{' strjoin(pairs, ',') '}'];
end
