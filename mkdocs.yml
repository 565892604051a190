site_name: 봉수 Bongsu
site_description: An emergency alert radio for Korea
site_dir: build/site
hooks: [tools/bongsu/maintenance/manual/website.py]
extra_css: [site.css]
watch: [README.md, README.ko.md, CONTRIBUTING.md]

theme:
  name: material
  font: false # the reader's own fonts, so that no page calls another host
  icon: { logo: material/radio-tower }
  features: [content.code.copy, navigation.sections, navigation.footer, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default, primary: blue grey }
    - { media: "(prefers-color-scheme: dark)", scheme: slate, primary: blue grey }

plugins:
  - search:
      lang: [en, ko]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      # As GitHub makes them, Hangul included
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - index.md
  - commands.md
  - glossary.md
  - help-wanted.md
  - 한국어:
      - ko.md
      - resident/README.ko.md
      - maker/README.ko.md
      - maker/listen.ko.md
  - Resident:
      - resident/README.md
      - resident/behaviour.md
      - resident/settings.md
      - resident/regions.md
  - Maker:
      - maker/README.md
      - maker/listen.md
      - maker/hardware.md
      - maker/deploy.md
      - maker/si468x.md
      - maker/faults.md
      - maker/console.md
      - maker/storage.md
      - maker/bridge.md
      - maker/feed-link.md
      - maker/location.md
      - maker/monitor.md
  - Broadcast engineer:
      - engineer/README.md
      - engineer/simulator.md
      - engineer/captures.md
      - engineer/fm.md
      - engineer/multiplex.md
      - engineer/dmb.md
      - engineer/cable.md
      - engineer/conformance.md
  - Developer:
      - developer/README.md
      - contribute.md
      - developer/architecture.md
      - developer/codec.md
      - developer/performance.md
      - developer/reliability.md
