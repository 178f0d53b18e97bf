name: cwverify
description: Check Clohessy-Wiltshire code against exact CW, and name its faults.

inputs:
  target:
    description: A file of code, FILE:NAME or a sheet. By default, all of [tool.cwverify].
    default: ""
  signature:
    description: Arguments and result, as in "n, t -> stm".
    default: ""
  ignore:
    description: Functions to leave out of a whole file, each as FILE:NAME on a line of its own.
    default: ""
  python:
    description: The interpreter for each Python target that names none of its own.
    default: python
  working-directory:
    description: Where to run.
    default: .
  junit:
    description: The JUnit XML file to write.
    default: cwverify.xml

runs:
  using: composite
  steps:
    # A Python and an environment of its own, so that the caller's stay as they are.
    - id: gate
      uses: actions/setup-python@v5
      with:
        python-version: "3.12"
        update-environment: false
    - name: Install the gate
      shell: bash
      env:
        PYTHON: ${{ steps.gate.outputs.python-path }}
      run: |
        "$PYTHON" -m venv "$RUNNER_TEMP/cwverify"
        "$RUNNER_TEMP"/cwverify/*/pip install --quiet "$GITHUB_ACTION_PATH/gate"
    - name: Check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Through the environment, so that an input is never read as shell code.
      env:
        TARGET: ${{ inputs.target }}
        SIGNATURE: ${{ inputs.signature }}
        IGNORE: ${{ inputs.ignore }}
        JUNIT: ${{ inputs.junit }}
        CWVERIFY_PYTHON: ${{ inputs.python }}
      run: |
        set --
        while read -r entry; do
          if [ -n "$entry" ]; then set -- "$@" --ignore "$entry"; fi
        done <<< "$IGNORE"
        "$RUNNER_TEMP"/cwverify/*/cwverify check --junit "$JUNIT" "$@" \
          ${SIGNATURE:+--signature "$SIGNATURE"} -- ${TARGET:+"$TARGET"}
