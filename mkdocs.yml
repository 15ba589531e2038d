site_name: ppssp
site_description: Project portfolio selection and scheduling with proven bounds
use_directory_urls: false  # so that the site also opens from a folder
strict: true
validation:
  anchors: warn
  omitted_files: warn
theme:
  name: material
  font: false  # nothing is fetched from elsewhere
  features: [content.code.copy, navigation.sections]
extra_css: [site.css]
hooks: [scripts/site_hooks.py]
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.superfences
  - pymdownx.highlight
  - pymdownx.arithmatex: {generic: true, tex_inline_wrap: ["", ""], tex_block_wrap: ["", ""]}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            members: false
            separate_signature: true
            docstring_section_style: list
nav:
  - Home: index.md
  - Planning:
      - formats.md
      - spreadsheets.md
      - msproject.md
      - calendars.md
      - interdependence.md
      - solving.md
      - reports.md
      - replanning.md
  - Uncertainty:
      - robustness.md
      - scenarios.md
      - stress.md
      - comparing.md
  - Research:
      - extending.md
      - notebooks.md
      - tutorial.md
      - bench.md
      - generating.md
      - results.md
  - Mathematics and methods:
      - model.md
      - materials.md
      - methods.md
      - published.md
      - The papers:
          - papers/kumar.md
          - papers/naderi.md
          - papers/martinez.md
          - papers/shadrokh.md
          - papers/emami.md
  - Reference:
      - api.md
      - glossary.md
      - layout.md
