site_name: cwverify
strict: true
use_directory_urls: false  # so that the site also opens from a folder
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: readthedocs
  highlightjs: false  # which would be fetched from another site
extra_css: [figures/site.css]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            separate_signature: true
            members_order: source
nav:
  - Overview: index.md
  - Learn:
      - tutorial.md
      - walkthroughs.md
      - frames.md
      - glossary.md
      - gallery.md
  - Is the code right?:
      - gating.md
      - signatures.md
      - checks.md
      - branches.md
      - other-dynamics.md
  - Is the model good enough?:
      - studies.md
      - running.md
      - case-files.md
      - case-kinds.md
      - ephemerides.md
  - Share and track:
      - publishing.md
      - regression.md
      - service.md
  - Reference:
      - models.md
      - api.md
      - files.md
      - upgrading.md
      - benchmarks.md
      - architecture.md
      - Published cases:
          - sources/dannemiller.md
          - sources/rules-of-thumb.md
          - sources/castello.md
          - sources/hohmann-cw.md
          - sources/rotating-target.md
          - sources/textbook.md
