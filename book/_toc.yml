format: jb-book
root: index
parts:
  - caption: The problem
    numbered: 1
    chapters:
      - file: introduction
      - file: records
  - caption: What the record needs
    numbered: 1
    chapters:
      - file: sequent_peak
      - file: low_flows
  - caption: What the river might do
    numbered: 1
    chapters:
      - file: structure
      - file: synthetic
      - file: moran
      - file: deficit
      - file: comparison
  - caption: Design
    numbered: 1
    chapters:
      - file: design
      - file: fifty_years
      - file: extensions
  - caption: Four companion papers
    numbered: 1
    chapters:
      - file: dam_sizing
      - file: floods
      - file: forecast
      - file: droughts
  - caption: Guides
    chapters:
      - file: your_station
      - file: commands
      - file: teaching
      - file: contributing
  - caption: Reference
    chapters:
      - file: ledger
      - file: symbols
      - file: glossary
      - file: api
      - file: benchmarks
      - file: provenance
      - file: references
