# Save as .github/workflows/cwverify.yml. Put in where cwverify's repository is, and a tag or commit.
name: cwverify
on: [push, pull_request]
permissions:
  contents: read
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install .  # whatever your own code needs
      - uses: OWNER/cwverify/ci@REF
