site_name: pshp
site_description: A rolling-horizon simulator of pumped-storage hydropower in electricity markets
strict: true
use_directory_urls: false # so that the site also opens from a folder

theme:
  name: material
  font: false
  icon:
    logo: material/waves
  palette:
    primary: blue grey
    accent: blue
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

extra_css:
  - site.css

nav:
  - Overview: README.md
  - getting-started.md
  - Tutorials:
      - tutorials/brochure.md
      - tutorials/which-strategy.md
      - tutorials/dry-season.md
      - tutorials/plant-worth.md
  - How-to:
      - how-to/scenario.md
      - how-to/data-files.md
      - how-to/inflow.md
      - how-to/backtest.md
  - Reference:
      - reference/commands.md
      - reference/python.md
      - reference/scenario-keys.md
      - reference/plant.md
      - reference/settlement.md
      - reference/markets.md
      - reference/forecasts.md
      - reference/strategies.md
      - reference/results.md
      - reference/reports.md
      - reference/limits.md
      - reference/glossary.md
  - Background:
      - background/model.md
      - background/head-iteration.md
      - background/dynamic-programme.md
      - background/validation.md
      - background/european-plants.md
      - background/speed.md
      - background/other-tools.md
  - Project:
      - CHANGELOG.md
      - CONTRIBUTING.md
      - background/architecture.md

hooks:
  - tools/site_hooks.py

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: null
            filters: ["!^_(?!_call__$)"]
            heading_level: 3
            members_order: source
            separate_signature: true
            show_if_no_docstring: true
            show_root_full_path: false
            show_root_heading: true
            show_signature_annotations: true
            show_source: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3
      # The anchors that code hosts give to headings, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify
        kwds: { case: lower }

validation:
  absolute_links: warn
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn
