# conda env create && conda activate reservoir-capacity-book && hydrolib build
name: reservoir-capacity-book
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - --editable .[lab,test]
