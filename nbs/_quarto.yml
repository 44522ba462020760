# nbdev looks for Quarto's project here, and copies it to _proc/. From either folder, these
# paths lead to the top of the checkout, where the site's settings and its sidebar stand.
project:
  type: website
  output-dir: _docs
  post-render: ../scripts/copy_notebooks.py

metadata-files:
  - ../_quarto.yml
