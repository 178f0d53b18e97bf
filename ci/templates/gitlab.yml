# Add to .gitlab-ci.yml. Set the variable CWVERIFY_SOURCE to git+URL@REF of cwverify's repository.
cwverify:
  image: python:3.12
  before_script:
    - pip install . "$CWVERIFY_SOURCE"
  script:
    - cwverify check --junit cwverify.xml
  artifacts:
    when: always
    reports:
      junit: cwverify.xml
