# It runs the cwverify of your own environment, which also has what your code imports.
- id: cwverify
  name: cwverify
  description: Check every target in [tool.cwverify] against exact CW.
  entry: cwverify check
  language: system
  pass_filenames: false
  always_run: true
