# Add to .gitlab-ci.yml, or let cwverify init write it.
cwverify:
  image: python:3.12
  variables:
    CWVERIFY_SOURCE: ""  # cwverify's repository, as git+URL@TAG
    CWVERIFY_FOLDER: "."  # where pyproject.toml is
    CWVERIFY_PYTHON: python  # for each target that names no python of its own
    CWVERIFY_HOME: /tmp/cwverify  # the gate's own environment
  before_script:
    - python -m venv "$CWVERIFY_HOME"
    - |
      "$CWVERIFY_HOME/bin/pip" install --quiet \
        "${CWVERIFY_SOURCE:?Set it in this job}#subdirectory=ci/gate"
    - cd "$CWVERIFY_FOLDER"
    - pip install .  # what your code needs
  script:
    - |
      "$CWVERIFY_HOME/bin/cwverify" check --junit "$CI_PROJECT_DIR/cwverify.xml"
  artifacts:
    when: always
    reports:
      junit: cwverify.xml
