name: cwverify
description: Check Clohessy-Wiltshire code against exact CW, and name its faults.

inputs:
  target:
    description: file.py:name, package.module:name or answers.csv. By default, all of [tool.cwverify].
    default: ""
  signature:
    description: Arguments and result, as in "n, t -> stm".
    default: ""
  working-directory:
    description: Where to run.
    default: .
  junit:
    description: The JUnit XML file to write.
    default: cwverify.xml

runs:
  using: composite
  steps:
    # An environment of its own, so that the versions of the caller's packages do not change.
    - name: Install cwverify
      shell: bash
      run: |
        python -m venv "$RUNNER_TEMP/cwverify"
        "$RUNNER_TEMP"/cwverify/*/pip install --quiet "$GITHUB_ACTION_PATH/.."
    - name: Check
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      # Through the environment, so that an input is never read as shell code.
      env:
        TARGET: ${{ inputs.target }}
        SIGNATURE: ${{ inputs.signature }}
        JUNIT: ${{ inputs.junit }}
      run: |
        "$RUNNER_TEMP"/cwverify/*/cwverify check --python python --junit "$JUNIT" \
          ${SIGNATURE:+--signature "$SIGNATURE"} -- ${TARGET:+"$TARGET"}
