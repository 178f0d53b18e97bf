# Save as .github/workflows/cwverify.yml, or let cwverify init write it.
name: cwverify
on: [push, pull_request]
permissions:
  contents: read
env:
  CWVERIFY_SOURCE: ""  # cwverify's repository, as git+URL@TAG
  CWVERIFY_FOLDER: "."  # where pyproject.toml is
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      # The gate has a Python of its own, so yours may be any from 3.8 on.
      - id: gate
        uses: actions/setup-python@v5
        with:
          python-version: "3.12"
          update-environment: false
      - name: Install the gate
        env:
          PYTHON: ${{ steps.gate.outputs.python-path }}
        run: |
          "$PYTHON" -m venv "$RUNNER_TEMP/cwverify"
          "$RUNNER_TEMP/cwverify/bin/pip" install --quiet \
            "${CWVERIFY_SOURCE:?Set it at the top of this file}#subdirectory=ci/gate"
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install what your code needs
        working-directory: ${{ env.CWVERIFY_FOLDER }}
        run: |
          pip install .
      - name: Check
        working-directory: ${{ env.CWVERIFY_FOLDER }}
        env:
          CWVERIFY_PYTHON: python  # for each target that names no python of its own
        run: |
          "$RUNNER_TEMP/cwverify/bin/cwverify" check --junit cwverify.xml
