# What pip cannot install. Quarto is pinned because it writes the README.
name: datakde-programs
channels:
  - conda-forge
dependencies:
  - quarto=1.9.38
  - modflow6
  - actionlint
